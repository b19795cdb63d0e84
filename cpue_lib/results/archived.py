"""Reading an archive, which is a BagIt bag that anyone may have written or altered.

A path found in an archive is never joined to a folder. It is looked up among the ordinary files that
were seen inside the archive, so that none can lead outside.
"""

import re
import unicodedata
from functools import cached_property
from pathlib import Path

from cpue_lib import limits
from cpue_lib.errors import CpueError, refuse
from cpue_lib.files import CHECKSUMS, TAG_CHECKSUMS, checksum, is_archive
from cpue_lib.results.manifest import Manifest, read_manifest
from cpue_lib.spec.load import Spec, load

MANIFEST = "data/manifest.json"
RESTORE = "Restore the archive from another copy. 'cpue verify' lists everything that differs."
_LITTER = re.compile(r"\.DS_Store|Thumbs\.db|desktop\.ini|\._.*", re.IGNORECASE)  # left by file browsers


def _composed(name: str) -> str:
    """macOS may store an accented name in another form than it was written."""
    return unicodedata.normalize("NFC", name)


class Archive:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.files: dict[str, Path] = {}
        self.irregular: set[str] = set()  # links and devices, which are never opened
        try:
            if not is_archive(folder):
                cause = "is not an archive: it holds no bagit.txt" if folder.exists() else "does not exist"
                raise refuse(folder, cause, "Name a folder made by 'cpue archive'. Unzip it if it is zipped.")
            self._list()
        except OSError as error:
            raise _unreadable(error) from None

    def _list(self) -> None:
        root = self.folder.resolve()
        folders = [root]
        while folders:
            for path in folders.pop().iterdir():
                name = _composed(path.relative_to(root).as_posix())
                # resolve() also finds Windows junctions
                linked = path.is_symlink() or not path.resolve().is_relative_to(path.parent)
                if not linked and path.is_dir():
                    folders.append(path)
                elif not linked and path.is_file():
                    self.files[name] = path
                else:
                    self.irregular.add(name)

    def place(self, name: str) -> str:
        return f"{self.folder.as_posix()}/{name}"

    def path(self, name: str) -> Path:
        if found := self.files.get(_composed(name)):
            return found
        raise refuse(self.folder, f"holds no file {name!r}", RESTORE)

    def read(self, name: str) -> bytes:
        try:
            if self.path(name).stat().st_size > limits.FILE_BYTES:
                raise refuse(self.place(name), f"is larger than {limits.FILE_BYTES:,} bytes", RESTORE)
            return self.path(name).read_bytes()
        except OSError as error:
            raise _unreadable(error) from None

    def names_in(self, folder: str) -> list[str]:
        """The files directly in a folder."""
        parts = (name.rpartition("/") for name in sorted(self.files))
        return [
            name for parent, _, name in parts if parent == _composed(folder) and not _LITTER.fullmatch(name)
        ]

    @cached_property
    def manifest(self) -> Manifest:
        return read_manifest(self.read(MANIFEST), self.place(MANIFEST))

    @cached_property
    def spec(self) -> Spec:
        """The archived analysis. Its data paths mean nothing here: `manifest.inputs` maps them."""
        return load(self.path(self.manifest.analysis))

    @cached_property
    def checksums(self) -> dict[str, str]:
        """The checksum on record for each file. A line that was garbled leaves its file unlisted."""
        texts = [self.read(name) for name in (CHECKSUMS, TAG_CHECKSUMS) if name in self.files]
        lines = [line for text in texts for line in re.split(r"[\r\n]+", text.decode(errors="replace"))]
        matches = filter(None, (re.fullmatch(r"([0-9a-fA-F]{64})[ \t]+(.+)", line) for line in lines))
        return {_composed(self._decoded(match[2])): match[1].lower() for match in matches}

    def _decoded(self, listed: str) -> str:
        """BagIt 1.0 percent-encodes three characters of a path. Version 0.97 lists it as it is."""
        if self._is_draft:
            return listed
        return re.sub(r"%(25|0[AD])", lambda code: chr(int(code[1], 16)), listed, flags=re.IGNORECASE)

    @cached_property
    def _is_draft(self) -> bool:
        return "bagit.txt" in self.files and b"BagIt-Version: 0." in self.read("bagit.txt")

    def fault(self, name: str) -> str | None:
        """How a file departs from the record, if it does."""
        name = _composed(name)
        if name in self.irregular:
            return "not an ordinary file"
        if name not in self.files:
            return "missing"
        if name not in self.checksums:
            return None if name == TAG_CHECKSUMS or _LITTER.fullmatch(name.rpartition("/")[2]) else "added"
        try:
            return None if checksum(self.files[name]) == self.checksums[name] else "changed"
        except OSError as error:
            raise _unreadable(error) from None

    def faults(self) -> dict[str, str]:
        names = {
            "bagit.txt",
            CHECKSUMS,
            TAG_CHECKSUMS,
            MANIFEST,
            *self.checksums,
            *self.files,
            *self.irregular,
        }
        return {name: fault for name in sorted(names) if (fault := self.fault(name))}

    def require_intact(self, *names: str) -> None:
        for name in names:
            if fault := self.fault(name):
                raise refuse(self.place(name), f"is not as it was archived ({fault})", RESTORE)


def _unreadable(error: OSError) -> CpueError:
    return refuse(error.filename, f"cannot be read ({error.strerror})", "Check its permissions.")
