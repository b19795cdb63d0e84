"""The fingerprint that ties a document to the analysis and the data from which it was computed.

With a plain hash, a reader could test guesses at a vessel's name or catch. So a confidential paper has a
fingerprint only when it is archived, under a random salt that the archive's manifest alone holds. Whoever
has that salt has the analysis and the checksums too, and learns nothing from the fingerprint.
"""

import hashlib
import io
import json
import re
import zipfile
from collections.abc import Mapping

SALT = "CPUE_SALT"  # the environment variable by which a render hands the salt to the paper's Python
_STAMP = re.compile(rb"cpue-fingerprint-1:([0-9a-f]{64})")  # as filters/lib/origin.lua writes it


def fingerprint(analysis: str, checksums: Mapping[str, str], salt: str = "") -> str:
    """Of the text of an analysis.yml, and the SHA-256 of each data file under its path as written there."""
    return hashlib.sha256(json.dumps([salt, analysis, sorted(checksums.items())]).encode()).hexdigest()


def fingerprints_in(document: bytes) -> set[str]:
    """Those of a PDF, HTML or Word document: one for each analysis that it shows."""
    if document.startswith(b"PK"):
        try:
            with zipfile.ZipFile(io.BytesIO(document)) as word:
                document = word.read("docProps/custom.xml")
        except (KeyError, zipfile.BadZipFile):
            return set()
    return {found.decode() for found in _STAMP.findall(document)}
