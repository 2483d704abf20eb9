from emo_ext.types import Floats

class Function:
    variables: int
    objectives: int
    def __call__(self, x: Floats) -> tuple[Floats, Floats]: ...
    def close(self) -> None: ...
