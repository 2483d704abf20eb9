from emo_ext.problems.dtlz import Scalable

class Mdtlz(Scalable):
    def __init__(
        self, number: int, variables: int, objectives: int, exact_cosine: bool = True
    ) -> None: ...
