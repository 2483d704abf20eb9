"""Quality indicators on arrays. Every module here is imported, and registers what it defines."""

from emo_runner.core.discovery import import_submodules
from emo_runner.indicators.registry import INDICATORS

__all__ = ["INDICATORS"]

import_submodules(__name__)
