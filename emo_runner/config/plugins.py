"""Loading the code that registers other people's solvers and problems."""

from collections.abc import Iterable
from functools import cache
from importlib.metadata import entry_points

from emo_runner.errors import InputError
from emo_runner.files.bundle import Bundle

GROUP = "emo.plugins"


@cache
def _load_installed() -> None:
    for entry in entry_points(group=GROUP):
        try:
            entry.load()
        except Exception as error:
            raise InputError(
                f"the installed plug-in {entry.value} raised {error!r}; mend or uninstall it"
            ) from None


def load_plugins(files: Iterable[Bundle] = ()) -> None:
    _load_installed()
    for bundle in files:
        bundle.load()
