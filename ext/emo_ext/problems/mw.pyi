from emo_ext.problems.numbered import Numbered

class Mw(Numbered):
    def __init__(self, number: int, variables: int, objectives: int) -> None: ...
