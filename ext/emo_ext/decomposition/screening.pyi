from emo_ext.decomposition.sweep import Screen, Sweep
from emo_ext.types import Floats

def ppo_metric(f: Floats) -> Floats: ...

class PpoScreen(Screen):
    def __init__(self, sweep: Sweep, size: int, limit: float, population: int) -> None: ...
