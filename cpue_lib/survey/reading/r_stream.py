"""R's binary serialization, as 'R Internals' describes it, for files at which the library rdata stops.

Vectors and lists come out as rdata gives them. Functions, environments and the like are only read past.
"""

import io
from typing import Any

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, RData, RExtraInfo, RObject, RObjectInfo, RObjectType, RVersions

_T = RObjectType
_NA_INTEGER = -(2**31)
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10
_WITHOUT_CONTENT = (241, 242, 250, 251, 252, 253, 254)  # NULL, and R's own environments and markers
_KNOWN_BY_NAME = (247, 248, 249)  # a persistent object, a package, a namespace
_PAIRS = (_T.LIST, _T.LANG, _T.CLO, _T.PROM, _T.DOT)
_CALLS_IN_CODE = (_T.LIST, _T.LANG, _T.ATTRLIST, _T.ATTRLANG)


def unserialize(content: bytes) -> RData:
    stream = _Stream(content)
    versions = RVersions(stream.integer(), stream.integer(), stream.integer())
    encoding = stream.take(stream.integer()).decode() if versions.format > 2 else None
    return RData(versions, RExtraInfo(encoding), stream.item())


def _node(kind: RObjectType = _T.NILVALUE, value: Any = None, flags: int = 0) -> RObject:
    info = RObjectInfo(kind, object=False, attributes=False, tag=False, gp=flags >> 12, reference=0)
    return RObject(info=info, value=value, attributes=None, tag=None)


class _Stream:
    def __init__(self, content: bytes) -> None:
        self.file = io.BytesIO(content)
        self.referable: list[RObject] = []

    def take(self, size: int) -> bytes:
        if len(taken := self.file.read(size)) != size:
            raise EOFError("it ends too soon")
        return taken

    def integer(self) -> int:
        return int.from_bytes(self.take(4), "big", signed=True)

    def array(self, of: str) -> Any:
        return np.frombuffer(self.take(self.integer() * np.dtype(of).itemsize), f">{of}").astype(of)

    def items(self, count: int) -> list[RObject]:
        return [self.item() for _ in range(count)]

    def remembered(self, node: RObject) -> RObject:
        self.referable.append(node)
        return node

    def item(self, flags: int | None = None) -> RObject:
        flags = self.integer() if flags is None else flags
        if flags & 255 in _WITHOUT_CONTENT:
            return _node()
        if flags & 255 in _KNOWN_BY_NAME:
            self.integer()
            self.items(self.integer())
            return self.remembered(_node())
        kind = _T(flags & 255)
        if kind in _PAIRS:
            return self.pairs(flags)
        match kind:
            case _T.REF:
                return self.referable[(flags >> 8 or self.integer()) - 1]
            case _T.SYM:
                return self.remembered(_node(kind, self.item()))
            case _T.ENV:
                node = self.remembered(_node(kind, self.integer()))
                self.items(4)
                return node
            case _T.ALTREP:
                return self.compact_vector()
        node = _node(kind, self.value(kind), flags)
        if flags & _HAS_ATTRIBUTES:
            node.attributes = self.item()
        return node

    def value(self, kind: RObjectType) -> Any:
        match kind:
            case _T.CHAR | _T.RAW | _T.SPECIAL | _T.BUILTIN:
                return self.take(size) if (size := self.integer()) >= 0 else None
            case _T.LGL | _T.INT:
                return np.ma.masked_equal(self.array("i4"), _NA_INTEGER)
            case _T.REAL | _T.CPLX:
                return self.array("f8" if kind == _T.REAL else "c16")
            case _T.STR | _T.VEC | _T.EXPR:
                return self.items(self.integer())
            case _T.EXTPTR | _T.WEAKREF:
                self.remembered(_node())
                self.items(2 if kind == _T.EXTPTR else 0)
            case _T.BCODE:
                self.integer()
                self.skip_code()
        return None

    def pairs(self, flags: int) -> RObject:
        """Each cell holds an object and the next cell. A workspace is too long a chain for recursion."""
        cells = []
        while flags & 255 in [kind.value for kind in _PAIRS]:
            cell = _node(_T(flags & 255))
            cell.attributes = self.item() if flags & _HAS_ATTRIBUTES else None
            cell.tag = self.item() if flags & _HAS_TAG else None
            cells.append((cell, self.item()))
            flags = self.integer()
        rest = self.item(flags)
        for cell, content in reversed(cells):
            cell.value, rest = (content, rest), cell
        return rest

    def compact_vector(self) -> RObject:
        """Such as 1:10, which is stored as its start and its length."""
        about, state, attributes = self.items(3)
        expand = DEFAULT_ALTREP_MAP.get(about.value[0].value.value)
        if expand is None:
            return _node()
        info, value = expand(state)
        return RObject(info=info, value=value, attributes=attributes, tag=None)

    def skip_code(self) -> None:
        self.item()
        for _ in range(self.integer()):
            self.skip_constant()

    def skip_constant(self) -> None:
        kind = self.integer()
        if kind == _T.BCREPDEF.value:
            self.integer()
            kind = self.integer()
        if kind == _T.BCODE.value:
            self.skip_code()
        elif kind == _T.BCREPREF.value:
            self.integer()
        elif kind in [call.value for call in _CALLS_IN_CODE]:
            self.items(2 if kind in (_T.ATTRLIST.value, _T.ATTRLANG.value) else 1)
            self.skip_constant()
            self.skip_constant()
        else:
            self.item()
