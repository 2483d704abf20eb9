from emo_ext.selection.ranking import Ranker

class ChainRanker(Ranker):
    def __init__(self, chains: int, length: int) -> None: ...
