"""Finding what a layer has for a method's part: the module `parts/NAME.py` of that layer."""

from importlib import import_module
from importlib.util import find_spec
from pkgutil import iter_modules
from typing import Any


def part_names(package: str) -> list[str]:
    return [module.name for module in iter_modules(import_module(package).__path__)]


def hook(package: str, part: str, name: str, default: Any = None) -> Any:
    """A function or table of the part's module. Both the module and the name may be absent."""
    if not part.isidentifier() or find_spec(f"{package}.{part}") is None:
        return default
    return getattr(import_module(f"{package}.{part}"), name, default)
