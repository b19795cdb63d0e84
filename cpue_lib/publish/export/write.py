"""What 'cpue export' does: choose the indices, make the files of each format, and say what to watch."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from cpue_lib.errors import CpueError, refuse, some, suggest
from cpue_lib.files import file_names, is_archive, refuse_inside_archive, write_files
from cpue_lib.index.result import IndexResult
from cpue_lib.index.standardize import fit_spec
from cpue_lib.publish.archive.corrections import made_since
from cpue_lib.publish.archive.revision import archived_revision, fitted_revision, open_analysis
from cpue_lib.publish.archive.verify import refit_archive
from cpue_lib.publish.export import assessment
from cpue_lib.publish.export.series import Series, series_of
from cpue_lib.publish.export.spatial import regions_of, with_regions
from cpue_lib.publish.export.workbook import sheets_of, workbook
from cpue_lib.publish.rerun.plain import NotCovered
from cpue_lib.publish.rerun.scripts import other_cvs, require_scriptable, script_files
from cpue_lib.results.archived import Archive
from cpue_lib.results.revisions.snapshot import Snapshot

FOR_ASSESSMENT = ("ss", "bam", "jabba", "csv", "covariance")


@dataclass(frozen=True)
class Options:
    formats: Sequence[str]
    indices: Sequence[str] = ()  # by default all
    month: float = 7
    fleet: int = 1  # of the first index; the others follow on
    years: tuple[int, int] | None = None
    units: str | None = None  # 'numbers' or 'biomass'; by default as the analysis suggests
    include_data: bool = False  # write the scripts' rows even if they are confidential


@dataclass
class Exported:
    files: dict[str, bytes] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def export(source: Path, out: Path, options: Options) -> Exported:
    """`source` is a paper's folder, an analysis file or an archive."""
    refuse_inside_archive(out)
    done, results = Exported(), {}
    archive = Archive(source) if is_archive(source) else None
    if archive:
        revision = archived_revision(archive)
        if made_since(archive.manifest.corrections):
            done.warnings.append(
                "cpue-lib has been corrected since this archive was made. Run 'cpue verify'."
            )
    else:
        spec = open_analysis(source)
        results = fit_spec(spec)
        revision = fitted_revision(spec, results)
        done.warnings += map(str, revision.warnings)
    snapshots = revision.snapshots
    asked, exported_as = _chosen(source, snapshots, options.indices, done)
    names = list(exported_as)
    if set(options.formats) & set(FOR_ASSESSMENT):
        wholes = series_of(exported_as, snapshots, results, source)
        _for_assessment(with_regions(asked, wholes, snapshots, results, source), options, done)
    if "xlsx" in options.formats:
        done.files["tables.xlsx"] = workbook(list(sheets_of(revision, names)))
    if "scripts" in options.formats and (possible := _scriptable(snapshots, names, options, done)):
        _scripts(_refitted(archive, possible, done) if archive else results, possible, done)
    if not done.files:
        raise refuse(source, "gives no scripts", "\n  ".join(done.warnings))
    write_files({out / name: content for name, content in done.files.items()})
    if "jabba" in options.formats and assessment.JABBA_NOTES not in done.files:
        with suppress(OSError):  # it would speak of the files that have just been replaced
            (out / assessment.JABBA_NOTES).unlink()
    return done


def _chosen(
    source: Path, snapshots: Mapping[str, Snapshot], given: Sequence[str], done: Exported
) -> tuple[list[str], dict[str, list[str]]]:
    """The indices and regions to export, and the same under the whole indices that they belong to."""
    asked, regions = list(dict.fromkeys(given or snapshots)), regions_of(snapshots)
    by_index: dict[str, list[str]] = {}
    for name in asked:
        if name not in snapshots and name not in regions:
            raise refuse(source, f"has no index '{name}'", suggest(name, [*snapshots, *regions]))
        by_index.setdefault(regions[name].index if name in regions else name, []).append(name)
    if regions and not given:
        done.notes.append(f"Regions are exported only when --index names them: {some(list(regions))}")
    return asked, by_index


def _scriptable(
    snapshots: Mapping[str, Snapshot], names: list[str], options: Options, done: Exported
) -> list[str]:
    """Those that the analysis alone does not rule out, so that no archive is fitted again in vain."""
    possible = []
    for name in names:
        analysis = snapshots[name].analysis
        try:
            require_scriptable(analysis)
            if analysis.confidential and not options.include_data:
                raise NotCovered("its rows are confidential. See --include-data")
            possible.append(name)
        except NotCovered as reason:
            done.warnings.append(f"Index '{name}' has no scripts, because {reason}.")
    return possible


def _refitted(archive: Archive, names: list[str], done: Exported) -> dict[str, IndexResult]:
    """Empty where the archive has no data to fit."""
    held = {one.declared: one.archived for one in archive.manifest.inputs if one.archived}
    if len(held) < len(archive.manifest.inputs):
        done.warnings.append("No scripts, because the archive withholds its data. Export from the paper.")
        return {}
    archive.require_intact(*held.values())
    paths = {declared: archive.path(name) for declared, name in held.items()}
    try:
        return refit_archive(archive, paths, names)
    except CpueError as error:
        done.warnings.append(f"No scripts, because the archive cannot be fitted again. {error}")
        return {}


def _scripts(results: Mapping[str, IndexResult], names: list[str], done: Exported) -> None:
    for name, folder in file_names(name for name in names if name in results).items():
        result, subject = results[name], f"Index '{name}'"
        try:
            done.files |= {f"scripts/{folder}/{file}": raw for file, raw in script_files(result).items()}
        except NotCovered as reason:
            done.warnings.append(f"{subject} has no scripts, because {reason}.")
            continue
        if result.analysis.confidential:
            done.warnings.append(f"{subject}: scripts/{folder} holds every set. Keep it confidential.")
        if origin := other_cvs(result):
            done.notes.append(f"{subject}: the scripts give the index, and not the CVs from {origin}")


def _for_assessment(indices: list[Series], options: Options, done: Exported) -> None:
    for series in indices:
        if series.values.empty:
            cause = "has no year with a CV, so an assessment cannot weigh it"
            raise refuse(f"Index '{series.name}'", cause, "Choose the others with --index.")
        done.warnings += _cautions(series)
    if any(series.overlap for series in indices):
        done.warnings.append(
            "An assessment that takes indices which share sets counts those sets more than once. "
            "Choose among them with --index."
        )
    if "ss" in options.formats:
        _stock_synthesis(indices, options, done)
    if "bam" in options.formats:
        _bam(indices, done)
    if "jabba" in options.formats:
        _jabba(indices, options.years, done)
    if "csv" in options.formats:
        done.files |= assessment.long_table(indices, options.month)
    if "covariance" in options.formats:
        done.files |= assessment.covariances(indices)


def _cautions(series: Series) -> Iterator[str]:
    subject, table = f"Index '{series.name}'", series.table
    if series.confidential_years:
        yield (
            f"{subject}: the assessment files include {some(series.confidential_years, 200)}, "
            "which the paper withholds. Keep them confidential."
        )
    if without := table["year"][table["index"].notna() & ~(table["cv"] > 0)].tolist():
        yield f"{subject}: {some(without, 200)} left out, for lack of a CV above zero."
    if series.analysis.simulated:
        yield f"{subject} comes from simulated data."
    if series.overlap:
        yield f"{subject} {series.overlap}."


def _stock_synthesis(indices: list[Series], options: Options, done: Exported) -> None:
    fleets = {series.name: fleet for fleet, series in enumerate(indices, options.fleet)}
    units = {s.name: options.units or ("biomass" if s.is_biomass else "numbers") for s in indices}
    done.files |= assessment.stock_synthesis(indices, fleets, units, options.month)
    assumed = "" if options.units else " (assumed; set it with --units)"
    done.notes += [
        f"Stock Synthesis: '{name}' is fleet {fleet}, in month {options.month:g}, as {units[name]}{assumed}"
        for name, fleet in fleets.items()
    ]


def _bam(indices: list[Series], done: Exported) -> None:
    done.files |= assessment.bam(indices)
    for series in indices:
        if gaps := assessment.gaps(series):
            done.warnings.append(
                f"Index '{series.name}' has no value in {some(gaps, 200)}, so bam.dat lists its years. "
                "BAM's .tpl file must read them as a list, and not as a first and a last year."
            )


def _jabba(indices: list[Series], asked: tuple[int, int] | None, done: Exported) -> None:
    sampled = [int(year) for series in indices for year in series.table["year"]]
    known = sorted({year for series in indices for year in series.values.index})
    first, last = asked or (min(sampled), max(sampled))
    outside = [year for year in known if not first <= year <= last]
    if outside == known:
        remedy = f"The index runs from {known[0]} to {known[-1]}. Give the first year first."
        raise refuse("--years", f"{first} to {last} holds no year with an index", remedy)
    if outside:
        done.warnings.append(f"The JABBA files leave out {some(outside, 200)}, which lie outside --years.")
    done.files |= assessment.jabba(indices, range(first, last + 1))
    done.notes.append(
        f"JABBA: the rows run from {first} to {last}. JABBA stops unless these are the years of its "
        "catch series: set them with --years."
    )
