"""From an R file's bytes to its objects, within the limit of size."""

import bz2
import gzip
import lzma
from pathlib import Path
from typing import Any

from rdata import parser

from cpue_lib import limits
from cpue_lib.errors import refuse
from cpue_lib.survey.reading.r_stream import unserialize

_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open, b"\xfd7": lzma.open}
_BINARY = b"X\n"  # R's usual format starts so, after the five bytes that mark a workspace


def parse(path: Path, name: str) -> Any:
    content = _unpacked(path, name)
    try:
        return parser.parse_data(content, extension=path.suffix.lower())
    except Exception:  # as at a column of bytes, or a fitted model beside the table
        if _BINARY not in content[:7]:
            raise
        return unserialize(content.partition(_BINARY)[2])


def _unpacked(path: Path, name: str) -> bytes:
    with path.open("rb") as file:
        opener = _PACKED.get(file.read(2), open)
    chunks, size = [], 0
    with opener(path, "rb") as file:
        while chunk := file.read(1 << 24):
            chunks.append(chunk)
            if (size := size + len(chunk)) > limits.FILE_BYTES:
                raise refuse(name, f"unpacks past the limit of {limits.FILE_BYTES:,} bytes", "Save less.")
    return b"".join(chunks)
