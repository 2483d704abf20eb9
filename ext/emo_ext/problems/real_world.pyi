from emo_ext.problems.numbered import Numbered

class RealWorld(Numbered):
    def __init__(self, number: int, constrained: bool, noise: bool) -> None: ...
