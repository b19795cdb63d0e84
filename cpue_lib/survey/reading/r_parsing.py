"""From an R file's bytes to its objects, within the limit of size."""

import bz2
import gzip
import lzma
import struct
from pathlib import Path
from typing import Any

from rdata import parser

from cpue_lib import limits
from cpue_lib.errors import refuse

_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open, b"\xfd7": lzma.open}
_BINARY = b"X\n"  # R's usual format starts so, after the five bytes that mark a workspace


def parse(path: Path, name: str) -> Any:
    content = _unpacked(path, name)
    try:
        return parser.parse_data(content, extension=path.suffix.lower())
    except NotImplementedError:
        if _BINARY not in content[:7]:
            raise
        return _parse_past_raw_vectors(memoryview(content)[content.index(_BINARY) + len(_BINARY) :])


def _parse_past_raw_vectors(content: memoryview) -> Any:
    """The library stops at a vector of bytes, such as a database's BLOB column."""
    from rdata.parser._parser import parse_r_object_info
    from rdata.parser._xdr import ParserXDR

    class Parser(ParserXDR):
        def parse_R_object(self, *state: Any, **more: Any) -> Any:
            start = self.file.tell()
            if more.get("info_int") is not None or content[start + 3] != parser.RObjectType.RAW.value:
                return super().parse_R_object(*state, **more)
            flags, length = struct.unpack(">ii", self.file.read(8))
            info, value = parse_r_object_info(flags), self.file.read(length)
            attributes = self.parse_R_object(*state) if info.attributes else None
            return parser.RObject(info=info, tag=None, attributes=attributes, value=value)

    return Parser(content, expand_altrep=True, altrep_constructor_dict=parser.DEFAULT_ALTREP_MAP).parse_all()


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
