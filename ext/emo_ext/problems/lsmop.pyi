from emo_ext.problems.dtlz import Scalable

class Lsmop(Scalable):
    number: int
    def __init__(
        self,
        number: int,
        variables: int,
        objectives: int,
        exact_cosine: bool = True,
        blocks: int = 5,
    ) -> None: ...
