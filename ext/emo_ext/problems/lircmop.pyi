from emo_ext.problems.numbered import Numbered

class Lircmop(Numbered):
    def __init__(self, number: int, variables: int, curved: bool) -> None: ...

WAVES: dict[int, float]
