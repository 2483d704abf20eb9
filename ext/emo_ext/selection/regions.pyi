from emo_ext.selection.directions import Directions
from emo_ext.types import Floats, Indices

def thinned_by_regions(
    directions: Directions, f: Floats, weights: Floats, count: int
) -> Indices: ...
def filling_regions(
    f: Floats, weights: Floats, regions: Indices, occupied: Indices, count: int
) -> Indices: ...
