from emo_ext.function import Function

class Zdt(Function):
    def __init__(self, number: int, variables: int) -> None: ...
