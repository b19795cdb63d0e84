"""Whether a rendered document came from a given analysis and its data."""

import re
from collections.abc import Mapping

from cpue_lib.results.fingerprint import fingerprints_in

_PROVENANCE = re.compile(rb'<div class="provenance">(.*?)</div>', re.DOTALL)
_CHECKSUM = re.compile(rb"<code>([0-9a-f]{64})</code>")


def origin_fault(document: bytes, expected: str, checksums: Mapping[str, str], stamped: bool) -> str | None:
    """`expected` is the fingerprint, and `stamped` says whether the document must carry one."""
    if found := fingerprints_in(document):
        return None if expected in found else "was made from another analysis or other data"
    if stamped:
        return "does not say which analysis and data it was made from"
    printed = _printed_checksums(document)
    return "was made from other data" if printed and not printed >= set(checksums.values()) else None


def names_its_data(document: bytes) -> bool:
    return bool(fingerprints_in(document) or _printed_checksums(document))


def _printed_checksums(document: bytes) -> set[str]:
    """An HTML paper without a fingerprint may still print its data's checksums, under Provenance."""
    return {
        found.decode() for section in _PROVENANCE.findall(document) for found in _CHECKSUM.findall(section)
    }
