"""What tells whether an input has changed. templates/filters/lib/origin.lua computes the same."""

import hashlib
from pathlib import Path


def digest(path: Path) -> str:
    """SHA-1, the only hash that Pandoc has: of a file's bytes, of a folder's names, or empty."""
    try:
        if path.is_dir():
            names = sorted(child.name for child in path.iterdir())
            return hashlib.sha1("\n".join(names).encode()).hexdigest()
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha1").hexdigest()
    except OSError:
        return ""
