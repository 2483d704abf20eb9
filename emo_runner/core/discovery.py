"""Finding the modules that register things, so that adding one is one file."""

import importlib
import pkgutil


def import_submodules(package: str) -> None:
    for module in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
        importlib.import_module(module.name)
