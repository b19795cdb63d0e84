"""Standardized indices of abundance, and the working papers that report them.

The names here are the public interface. The subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from cpue_lib.errors import CpueError
from cpue_lib.version import VERSION as __version__

if TYPE_CHECKING:
    from cpue_lib.api import Index, Results, check, fit
    from cpue_lib.paper.paper import Paper

__all__ = ["CpueError", "Index", "Paper", "Results", "__version__", "check", "fit"]


def __getattr__(name: str) -> object:
    """Loads pandas and SciPy only when they are needed, so that 'cpue --help' is instant."""
    if name not in __all__:
        raise AttributeError(f"module 'cpue_lib' has no attribute '{name}'")
    return getattr(import_module("cpue_lib.paper.paper" if name == "Paper" else "cpue_lib.api"), name)


def __dir__() -> list[str]:
    return __all__
