"""Lets a package's `__init__.py` put off the import of modules that are slow to load."""

from collections.abc import Callable
from importlib import import_module
from types import ModuleType


def on_first_use(package: str, *modules: str) -> Callable[[str], ModuleType]:
    """A module-level `__getattr__` that imports one of these modules when it is first named."""

    def load(name: str) -> ModuleType:
        if name not in modules:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return import_module(f"{package}.{name}")

    return load
