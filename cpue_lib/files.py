"""Reading text and writing outputs safely on every system."""

import codecs
import csv
import hashlib
import io
import json
import math
import os
import re
import secrets
import shutil
import stat
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from cpue_lib.errors import refuse

CHECKSUMS, TAG_CHECKSUMS = "manifest-sha256.txt", "tagmanifest-sha256.txt"  # of an archive
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_RESERVED = re.compile(r"(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)
_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f\ud800-\udfff]')  # the last stand for bytes that are not text


def project_defaults() -> Path:
    """The folder that holds the shipped _quarto.yml and templates/, in a wheel or a checkout."""
    package = Path(__file__).resolve().parent
    return package / "project" if (package / "project").is_dir() else package.parent


def analysis_file(path: Path) -> Path:
    """A paper's folder stands for its analysis.yml."""
    return path / "analysis.yml" if path.is_dir() else path


def detect_encoding(raw: bytes) -> str:
    """The encoding that the bytes declare or fit; Windows-1252 when nothing else does."""
    for mark, name in _MARKS:
        if raw.startswith(mark):
            return name
    head = raw[:2000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        raw.isascii() or raw.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def read_text(path: Path) -> str:
    """An author's text file, however Notepad saved it, with plain line ends."""
    try:
        raw = path.read_bytes()
        return re.sub(r"\r\n?", "\n", raw.decode(detect_encoding(raw)))
    except OSError as error:
        raise refuse(path, f"cannot be read ({error.strerror})", "Check the path.") from None
    except UnicodeDecodeError:
        raise refuse(path, "is not text in a known encoding", "Save it as UTF-8.") from None


def path_from(folder: Path, target: Path) -> str:
    """Relative where the two share a folder, so that they can move together."""
    folder, target = folder.resolve(), target.resolve()
    shared = folder.parts[:2] == target.parts[:2]
    return Path(os.path.relpath(target, folder) if shared else target).as_posix()


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:6]


def file_names(names: Iterable[str]) -> dict[str, str]:
    """A distinct file name for each name, valid on every system, and the name itself where possible."""
    chosen: dict[str, str] = {}
    for name in names:
        safe = _FORBIDDEN.sub("_", name)[:60].strip(". ")
        taken = {_folded(other) for other in chosen.values()}
        if _RESERVED.match(safe):
            safe = f"_{safe}"
        chosen[name] = safe if safe == name and _folded(safe) not in taken else f"{safe}-{short_hash(name)}"
    return chosen


def _folded(name: str) -> str:
    """Equal for two names that Windows or macOS takes for one."""
    return unicodedata.normalize("NFC", name).casefold()


def unportable(paths: Iterable[str]) -> dict[str, str]:
    """Those of some relative paths that could not all be copied to Windows and macOS, each with why."""
    found: dict[str, str] = {}
    spellings: dict[str, str] = {}
    for path in paths:
        parts = path.split("/")
        for depth, part in enumerate(parts, 1):
            so_far = "/".join(parts[:depth])
            first = spellings.setdefault(_folded(so_far), so_far)
            if first != so_far:
                found[path] = f"'{part}' and '{first.rpartition('/')[2]}' are one name on Windows or macOS"
            elif _RESERVED.match(part):
                found[path] = f"Windows reserves the name '{part}' for a device"
            elif forbidden := _FORBIDDEN.search(part):
                found[path] = f"Windows allows no {forbidden[0]!r} in a name"
            elif part.endswith((".", " ")):
                found[path] = f"Windows drops the dot or space that ends '{part}'"
    return found


def csv_cell(value: object) -> str:
    """A value as CSV text. Text that a spreadsheet would run gets a leading apostrophe."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{value:.10g}"
    text = str(value)
    return f"'{text}" if isinstance(value, str) and text.startswith(tuple("=+-@\t\r")) else text


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows([csv_cell(value) for value in row] for row in rows)
    return out.getvalue().encode()


def json_bytes(content: object) -> bytes:
    return (json.dumps(content, indent=2, allow_nan=False) + "\n").encode()


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.partial")


def write_files(files: Mapping[Path, bytes]) -> None:
    """Write every file or none: all are staged, and earlier versions come back if a move fails."""
    staged = {path: _beside(path) for path in files}
    earlier: dict[Path, Path] = {}
    placed: list[Path] = []
    path = Path()
    try:
        for path, content in files.items():
            _make_folder(path.parent)
            if path.exists():
                _require_writable(path)
                earlier[path] = _beside(path)
                shutil.copy2(path, earlier[path])
            staged[path].write_bytes(content)
        for path in files:
            staged[path].replace(path)
            placed.append(path)
    except OSError as error:
        for done in placed:
            _take_back(done, earlier.pop(done, None))
        remedy = "Close it if it is open in another program, and check the folder's space and permissions."
        raise refuse(path, f"cannot be written ({error.strerror})", remedy) from None
    finally:
        for leftover in (*staged.values(), *earlier.values()):
            with suppress(OSError):
                leftover.unlink()


def _make_folder(folder: Path) -> None:
    for above in (folder, *folder.parents):
        if above.is_file():
            raise refuse(above, "is a file, where a folder is needed", "Name a folder, or move the file.")
    folder.mkdir(parents=True, exist_ok=True)


def _require_writable(path: Path) -> None:
    """Windows cannot replace a read-only file. Other systems could, against its owner's wish."""
    if not path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH):
        raise refuse(path, "is read-only", "Clear its read-only mark, move it, or write to another folder.")


def _take_back(path: Path, earlier: Path | None) -> None:
    """If even this fails, the earlier version stays beside the file under its hidden name."""
    with suppress(OSError):
        if earlier:
            earlier.replace(path)
        else:
            path.unlink()


def write_new_files(files: Mapping[Path, bytes]) -> None:
    """Like write_files, but refuses when any of the files exists."""
    for path in files:
        if path.exists():
            raise refuse(
                path, "already exists, and is never overwritten", "Choose another folder or move it."
            )
    write_files(files)


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """A hidden folder to fill, which takes the given name only once it is complete."""
    if path.exists():
        raise refuse(path, "already exists, and is never overwritten", "Choose another name.")
    staged = _beside(path.absolute())
    try:
        staged.mkdir(parents=True)
        yield staged
        staged.rename(path)
    except OSError as error:
        remedy = "Check the folder's space and permissions."
        raise refuse(path, f"cannot be written ({error.strerror})", remedy) from None
    finally:
        shutil.rmtree(staged, ignore_errors=True)


def is_archive(path: Path) -> bool:
    return any((path / name).is_file() for name in ("bagit.txt", CHECKSUMS, TAG_CHECKSUMS))


def refuse_inside_archive(path: Path) -> None:
    """Any file written into an archive would make it fail verification."""
    for folder in (path.resolve(), *path.resolve().parents):
        if is_archive(folder):
            raise refuse(path, f"would alter the archive {folder}", "Choose a place outside it.")
