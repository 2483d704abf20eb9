"""Finding the modules that register things, so that adding one is one file."""

import importlib
import pkgutil


def import_submodules(package: str) -> None:
    """All but those named with an underscore, which need an optional library."""
    for module in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
        if not module.name.rpartition(".")[2].startswith("_"):
            importlib.import_module(module.name)
