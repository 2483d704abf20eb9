"""Draws figures with matplotlib. Import it only to draw, since that takes half a second.

Lengths are in points. Values are drawn as their shares of an axis, from 0 to 1, so matplotlib
meets neither infinities nor numbers on which its arithmetic would overflow.
"""

import os

# A notebook passes its back end on to commands, and matplotlib refuses to load where that is not
# installed. Files need no back end.
os.environ.pop("MPLBACKEND", None)
