"""The release number, and the format of the archives that it writes."""

VERSION = "0.2.0"
ARCHIVE_FORMAT = 1
