"""Named variables. Each kind is a class in a file of its own, which is found by import.

`base.py` says what a kind must provide, and what it may.
"""

from emo_runner.core.discovery import import_submodules
from emo_runner.core.variables.base import Variable
from emo_runner.core.variables.declaring import as_read, declare, declare_all
from emo_runner.core.variables.rows import as_arrays, as_points, spans

__all__ = ["Variable", "as_arrays", "as_points", "as_read", "declare", "declare_all", "spans"]

import_submodules(__name__)
