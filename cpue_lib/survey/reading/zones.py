"""Time zones by name. The clock is always taken as written; a zone counts only in hours(start, end)."""

import datetime
import math
import re
import zoneinfo

# Hours ahead of UTC. AST, CST and the like are those of North America, and BST is British.
_ZONES = {
    -11: "SST",
    -10: "HST",
    -9: "AKST HDT",
    -8: "PST AKDT",
    -7: "MST PDT",
    -6: "CST MDT",
    -5: "EST CDT PET COT",
    -4: "AST EDT CLT",
    -3.5: "NST",
    -3: "ADT ART BRT UYT CLST",
    -2.5: "NDT",
    0: "Z UT UTC GMT WET",
    1: "CET MEZ BST WEST WAT",
    2: "EET CEST MESZ SAST CAT",
    3: "EEST MSK EAT",
    7: "WIB ICT",
    8: "AWST HKT SGT WITA",
    9: "JST KST WIT",
    9.5: "ACST",
    10: "AEST CHST",
    10.5: "ACDT",
    11: "AEDT",
    12: "NZST",
    13: "NZDT",
}
_OFFSETS = {name: offset for offset, names in _ZONES.items() for name in names.split()}
_IN_DATABASE = r"\[?[A-Z][a-z]+(?:/[A-Z][\w+-]+)+\]?|US/\w+|[ECMP]ST[5-8][ECMP]DT"
_IN_WORDS = r"(?:[A-Z][a-z]+ ){1,4}Time"
ZONE = rf"(?i:{'|'.join(_OFFSETS)})|[A-Z]{{1,4}}T|{_IN_DATABASE}|{_IN_WORDS}"
_SPELT_OUT = {"Alaska": "AK", "Atlantic": "A", "Hawaii": "H", "Newfoundland": "N"} | {
    region: region[0] for region in ("Eastern", "Central", "Mountain", "Pacific")
}


def offset_of(zone: str, day: float, hours: float) -> float:
    """NaN for a zone that is not known. The day counts from 1970."""
    if words := re.fullmatch(r"(\w+) (Standard|Daylight) Time", zone):
        zone = f"{_SPELT_OUT.get(words[1], '?')}{words[2][0]}T"
    if not re.fullmatch(_IN_DATABASE, zone):
        return _OFFSETS.get(zone.upper(), math.nan)
    try:
        clock = datetime.datetime(1970, 1, 1) + datetime.timedelta(days=day, hours=hours)
        offset = zoneinfo.ZoneInfo(zone.strip("[]")).utcoffset(clock)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        return math.nan
    return offset.total_seconds() / 3600 if offset else 0.0
