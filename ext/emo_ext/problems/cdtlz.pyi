from emo_ext.problems.numbered import Numbered

class Cdtlz(Numbered):
    def __init__(self, number: int, variables: int, objectives: int) -> None: ...
