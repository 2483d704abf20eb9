from emo_ext.problems.numbered import Numbered

class Uf(Numbered):
    def __init__(self, number: int, variables: int) -> None: ...
