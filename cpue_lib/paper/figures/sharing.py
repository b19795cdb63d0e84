"""Dividing the figures between two processes that run the same paper."""

import os
from pathlib import Path

CLAIMS = "CPUE_CLAIMS"  # the environment variable that names a folder which the two share


def claim(name: str) -> bool:
    """Whether this process is to draw the figure: it is the first to ask, or works alone."""
    if CLAIMS not in os.environ:
        return True
    try:
        Path(os.environ[CLAIMS], f"{name}.claim").touch(exist_ok=False)
    except FileExistsError:
        return False
    return True
