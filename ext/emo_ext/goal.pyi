from emo_ext.types import Floats

class Goal:
    def __init__(self, front: Floats, signs: Floats) -> None: ...
