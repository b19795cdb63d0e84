"""Writing a folder in the format of BagIt 1.0 (RFC 8493)."""

import re
import shutil
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from cpue_lib.errors import refuse, some
from cpue_lib.files import CHECKSUMS, TAG_CHECKSUMS, checksum, new_folder
from cpue_lib.results.manifest import Manifest
from cpue_lib.version import VERSION

ABANDONED_SECONDS = 3600  # a staging folder lives for seconds, unless its run was killed
_DECLARATION = "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"
_ENCODED = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})  # section 2.1.3


def write_bag(
    target: Path, content: Mapping[str, Path | bytes], manifest: Manifest, expected: Mapping[str, str]
) -> None:
    """The bag takes its name only when it is whole, and its copies have the `expected` checksums."""
    _sweep(target.absolute().parent)
    with new_folder(target) as staged:
        for name, source in content.items():
            (staged / name).parent.mkdir(parents=True, exist_ok=True)
            if isinstance(source, bytes):
                (staged / name).write_bytes(source)
            else:
                shutil.copyfile(source, staged / name)
        if changed := [str(content[name]) for name in expected if checksum(staged / name) != expected[name]]:
            raise refuse(some(changed), "changed while the paper was rendered", "Archive it again.")
        _write_tags(staged, sorted(content), manifest)


def _write_tags(bag: Path, payload: list[str], manifest: Manifest) -> None:
    info = {
        "Bag-Software-Agent": f"cpue-lib {VERSION}",
        "Bagging-Date": manifest.created[:10],
        "External-Description": manifest.title,
        "External-Identifier": manifest.number,
        "Payload-Oxum": f"{sum((bag / name).stat().st_size for name in payload)}.{len(payload)}",
    }
    tags = {
        "bagit.txt": _DECLARATION,
        "bag-info.txt": "".join(f"{label}: {text}\n" for label, text in info.items() if text),
        CHECKSUMS: _checksum_lines(bag, payload),
    }
    for name, text in tags.items():
        (bag / name).write_bytes(text.encode())
    (bag / TAG_CHECKSUMS).write_bytes(_checksum_lines(bag, tags).encode())


def _checksum_lines(bag: Path, names: Iterable[str]) -> str:
    return "".join(f"{checksum(bag / name)}  {name.translate(_ENCODED)}\n" for name in names)


def _sweep(folder: Path) -> None:
    """Remove the hidden staging folders of runs that were killed."""
    for path in folder.glob(".*.partial"):
        with suppress(OSError):
            ours = re.fullmatch(r"\..+\.[0-9a-f]{8}\.partial", path.name)
            if ours and time.time() - path.stat().st_mtime > ABANDONED_SECONDS:
                shutil.rmtree(path)
