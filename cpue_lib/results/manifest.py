"""What an archive says about itself. Every release must read every earlier format."""

import json

from pydantic import BaseModel, ConfigDict, ValidationError

from cpue_lib.errors import refuse
from cpue_lib.version import ARCHIVE_FORMAT, VERSION


class _Record(BaseModel):
    """Unknown keys are ignored, so that a later release can add some within a format."""

    model_config = ConfigDict(frozen=True, extra="ignore", defer_build=True)


class Input(_Record):
    """A survey file."""

    declared: str  # its path as analysis.yml spells it
    sha256: str
    size: int
    archived: str | None  # None where the file was withheld


class Commit(_Record):
    commit: str
    modified: bool  # an archived source differed from the commit, or was not in it


class Manifest(_Record):
    """Paths start from the archive's own folder, and use forward slashes."""

    format: int = ARCHIVE_FORMAT
    number: str | None
    title: str
    authors: list[str]
    revision: int | None  # None where the archive's folder was named by hand
    created: str  # UTC, in ISO 8601
    simulated: bool
    engine: str
    versions: dict[str, str]
    platform: str
    seeds: dict[str, int]  # by index
    git: Commit | None
    paper: str
    analysis: str
    inputs: list[Input]
    previous: dict[str, str]  # the checksum of each earlier index that the paper compares with
    documents: dict[str, str]  # by format
    results: dict[str, str]  # each index's folder
    corrections: list[str] = []  # the mended faults that the results are free of
    stamped: bool = False  # whether the documents carry the fingerprint of the analysis and its data
    salt: str = ""  # of that fingerprint, where the data are confidential


def read_manifest(raw: bytes, place: str) -> Manifest:
    remedy = "Restore the archive from another copy."
    try:
        content = json.loads(raw)
    except (ValueError, RecursionError):
        raise refuse(place, "is not valid JSON", remedy) from None
    version = content.get("format") if isinstance(content, dict) else None
    if type(version) is not int or version < 1:
        raise refuse(place, "names no archive format", remedy)
    if version > ARCHIVE_FORMAT:
        cause = f"has archive format {version}, and cpue-lib {VERSION} reads formats up to {ARCHIVE_FORMAT}"
        raise refuse(place, cause, "Upgrade cpue-lib.")
    try:
        manifest = Manifest.model_validate(content)
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        raise refuse(place, f"'{key}' is missing or malformed", remedy) from None
    if not manifest.results:
        raise refuse(place, "lists no results", remedy)
    return manifest
