"""The input files of assessment models. Each function gives files by name."""

from collections.abc import Iterable, Mapping, Sequence

from cpue_lib.files import csv_bytes, file_names
from cpue_lib.publish.export.series import Series
from cpue_lib.results.stored import covariance_csv

SS_UNITS = {"numbers": 0, "biomass": 1}
SS_LOGNORMAL = 0
JABBA_NOTES = "jabba-shared-sets.txt"


def stock_synthesis(
    indices: Sequence[Series], fleets: Mapping[str, int], units: Mapping[str, str], month: float
) -> dict[str, bytes]:
    """Two blocks of a Stock Synthesis 3.30 data file. The first needs a line for every other fleet too."""
    settings = ["# fleet units errtype SD_report", "# units: 0 numbers, 1 biomass. errtype: 0 lognormal"]
    observations = ["# year month fleet index se"]
    for series in indices:
        fleet = fleets[series.name]
        heading = [f"# fleet {fleet}: {series.name}", *_comments(series)]
        settings += [*heading, f"{fleet} {SS_UNITS[units[series.name]]} {SS_LOGNORMAL} 0"]
        observations += heading
        for year, index, se in series.values[["index", "se_log"]].itertuples():
            observations.append(f"{year} {month:g} {fleet} {index:.10g} {se:.10g}")
    return {
        "stock-synthesis-fleets.txt": _ascii(settings),
        "stock-synthesis.txt": _ascii([*observations, "-9999 0 0 0 0"]),
    }


def bam(indices: Sequence[Series]) -> dict[str, bytes]:
    """BAM has no code for a missing year, so a series with gaps takes the form that lists its years."""
    lines = ["# The CVs are plain CVs. BAM applies ln(1 + CV^2) itself."]
    for series in indices:
        values = series.values
        years = values.index.tolist()
        lines += ["", f"# index: {series.name}", *_comments(series)]
        if gaps(series):
            lines += ["# number of years, and the years (nyr, yrs)", str(len(years)), _row(years)]
        else:
            lines += ["# first and last year (styr, endyr)", str(years[0]), str(years[-1])]
        lines += ["# index, and its CV", _row(values["index"]), _row(values["cv"])]
    return {"bam.dat": _ascii(lines)}


def gaps(series: Series) -> list[int]:
    """The years between the first and the last that have no value."""
    years = series.values.index
    return [year for year in range(years[0], years[-1]) if year not in years]


def jabba(indices: Sequence[Series], years: range) -> dict[str, bytes]:
    """JABBA reads every row and column as data, so remarks on shared sets go in a file beside them."""
    files = {}
    for file, column in (("jabba-cpue.csv", "index"), ("jabba-se.csv", "se_log")):
        columns = {series.name: series.values[column] for series in indices}
        rows = ([year, *(values.get(year) for values in columns.values())] for year in years)
        files[file] = csv_bytes([["Year", *columns], *rows])
    if notes := [f"'{series.name}' {series.overlap}.\n" for series in indices if series.overlap]:
        files[JABBA_NOTES] = "".join(notes).encode()
    return files


def long_table(indices: Sequence[Series], month: float) -> dict[str, bytes]:
    """One row for each index and year. A last column is added only where some of them share sets."""
    marked = any(series.overlap for series in indices)
    header = ["name", "year", "month", "index", "cv", "se_log"]
    rows: list[list[object]] = [[*header, "shared_sets"] if marked else [*header]]
    for series in indices:
        for year, *numbers in series.values.itertuples():
            row = [series.name, year, month, *numbers]
            rows.append([*row, series.overlap] if marked else row)
    return {"indices.csv": csv_bytes(rows)}


def covariances(indices: Sequence[Series]) -> dict[str, bytes]:
    """Only the years with an index, so that no matrix has gaps."""
    safe, files = file_names(series.name for series in indices), {}
    for series in indices:
        years = series.values.index.tolist()
        matrix = series.covariance.loc[years, years].to_numpy().tolist()
        files[f"covariance-{safe[series.name]}.csv"] = covariance_csv(years, matrix)
    return files


def _comments(series: Series) -> list[str]:
    return [f"#   NOTE: this index {remark}" for remark in series.remarks()]


def _row(numbers: Iterable[float]) -> str:
    return " ".join(f"{number:.10g}" for number in numbers)


def _ascii(lines: list[str]) -> bytes:
    return "\n".join([*lines, ""]).encode("ascii", errors="replace")
