from emo_ext.problems.numbered import Numbered

class Imop(Numbered):
    def __init__(self, number: int, variables: int) -> None: ...
