"""Fitting and checking from Python, for use in a notebook."""

import html
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from cpue_lib.errors import refuse, suggest
from cpue_lib.files import analysis_file, write_files
from cpue_lib.index.result import IndexResult
from cpue_lib.index.standardize import fit_spec
from cpue_lib.models.result import term_name
from cpue_lib.results.outline import outline
from cpue_lib.results.record import result_files
from cpue_lib.results.view.build import public_view
from cpue_lib.results.view.index import IndexView
from cpue_lib.spec.families import COUNT
from cpue_lib.spec.load import Spec, from_mapping
from cpue_lib.spec.yaml_file import read_yaml
from cpue_lib.survey.build import read_surveys
from cpue_lib.survey.checking import check_methods
from cpue_lib.survey.reading.source import Files

if TYPE_CHECKING:
    from IPython.display import SVG

Source = str | os.PathLike[str] | Mapping[str, Any]
Frames = pd.DataFrame | Mapping[str, pd.DataFrame] | None


class Index:
    """One standardized index. Its tables are complete: nothing is withheld as it would be in a paper."""

    def __init__(self, result: IndexResult) -> None:
        self._result = result

    @property
    def name(self) -> str:
        return self._result.name

    @property
    def table(self) -> pd.DataFrame:
        """One row for each year, as in index.csv."""
        return self._result.table.copy()

    @property
    def steps(self) -> pd.DataFrame:
        """Every model tried, as in steps.csv."""
        return self._result.steps()

    @property
    def terms(self) -> dict[str, list[str]]:
        """The fixed terms of each component's final model."""
        return {
            name: list(map(term_name, part.final.terms)) for name, part in self._result.components.items()
        }

    @property
    def checks(self) -> pd.DataFrame:
        """The checks of fitness for use, each with its figure, threshold and flag."""
        return pd.DataFrame.from_dict(
            {name: vars(check) for name, check in self._view.checks.items()}, "index"
        )

    def statsmodels(self, component: str | None = None) -> Any:
        """A final model fitted again by statsmodels, on one row for each set.

        `component` is 'binomial' or 'positive' in a delta model. Other families have one fit, and need none.
        """
        from cpue_lib.publish.rerun.plain import NotCovered, require_glm
        from cpue_lib.publish.rerun.refit import refit

        place, names = f"index '{self.name}'", list(self._result.components)
        try:
            require_glm(self._result.analysis)
            if component is None and COUNT in names:
                component = COUNT
            if component not in names:
                raise refuse(
                    place, "needs the name of one of its components", suggest(component or "", names)
                )
            return refit(self._result, component)[component].result
        except NotCovered as reason:
            remedy = "The manual's page on exports lists the models that have one."
            raise refuse(place, f"has no statsmodels fit, because {reason}", remedy) from None

    def plot(self, name: str = "index", number: int = 0) -> "SVG":
        """One of the paper's figures. `number` picks among several of a name, such as 'residuals'."""
        from IPython.display import SVG

        from cpue_lib.paper.catalogue import makers_for
        from cpue_lib.paper.figures.figure import drawn

        makers = makers_for("fig", self._view)
        if name not in makers:
            raise refuse(f"'{name}'", "is not a figure of this index", suggest(name, makers))
        if number not in range(len(figures := makers[name](self._view))):
            remedy = (
                "Numbers start at 0."
                if figures
                else "It needs a model, positions, lengths or factors that are absent."
            )
            raise refuse(f"'{name}'", f"this index has {len(figures)} such figures", remedy)
        return SVG(drawn(figures[number], ["svg"])[0])  # type: ignore[no-untyped-call]

    @cached_property
    def _view(self) -> IndexView:
        return public_view(self._result)

    def __repr__(self) -> str:
        return "\n".join(
            [*outline(self._result), self.table.to_string(index=False, float_format="{:.4g}".format)]
        )

    def _repr_html_(self) -> str:
        heading = "<br>".join(map(html.escape, outline(self._result)))
        return f"<p>{heading}</p>" + self.table.to_html(index=False, float_format="{:.4g}".format, na_rep="")


class Results(Mapping[str, Index]):
    """The indices of an analysis, by name. The default index is 'all'."""

    def __init__(self, results: dict[str, IndexResult]) -> None:
        self._results = results
        self._indices = {name: Index(result) for name, result in results.items()}

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the files that 'cpue fit --out' writes."""
        write_files(result_files(self._results, Path(folder)))

    def __getitem__(self, name: str) -> Index:
        if name not in self._indices:
            raise KeyError(f"There is no index '{name}'. {suggest(str(name), self._indices)}")
        return self._indices[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._indices)

    def __len__(self) -> int:
        return len(self._indices)

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self.values()))

    def _repr_html_(self) -> str:
        return "".join(index._repr_html_() for index in self.values())


def fit(analysis: Source, data: Frames = None) -> Results:
    """Select and fit the models of an analysis: the path of an analysis.yml, or its keys as a dict.

    `data` stands in for files: a DataFrame of the sets, or a DataFrame for each file name in the analysis.
    A mistake raises CpueError, and a doubt about the data gives a warning.
    """
    results = fit_spec(*_open(analysis, data))
    _warn(warning for result in results.values() for warning in result.warnings)
    return Results(results)


def check(analysis: Source, data: Frames = None) -> pd.DataFrame:
    """Read and validate as `fit` does, and return the sets read, removed and kept for each index."""
    spec, files = _open(analysis, data)
    surveys = read_surveys(spec, files)
    _, doubts = check_methods(spec, surveys, files)
    _warn([*(warning for survey in surveys.values() for warning in survey.account.warnings), *doubts])
    rows = []
    for name, survey in surveys.items():
        rows.append((name, "read", sum(survey.account.sets_read.values())))
        rows += [(name, f"removed: {removal.reason}", removal.count) for removal in survey.account.removals]
        rows.append((name, "kept", len(survey)))
    return pd.DataFrame(rows, columns=["index", "step", "sets"])


def _open(analysis: Source, data: Frames) -> tuple[Spec, Files]:
    if isinstance(analysis, Mapping):
        content, name, folder = {"format": 1, **analysis}, "the analysis", Path.cwd()
    else:
        path = analysis_file(Path(analysis))
        content, name, folder = read_yaml(path), str(path), path.absolute().parent
    if (
        isinstance(data, pd.DataFrame)
        and isinstance(content, Mapping)
        and isinstance(content.get("data"), Mapping)
    ):
        content = {**content, "data": {"sets": "DataFrame", **content["data"]}}
    spec = from_mapping(content, name, folder)
    if isinstance(data, pd.DataFrame):
        files = {
            each.sets.file for index in spec.indices.values() for each in index.sources.values() if each.sets
        }
        if len(files) != 1:
            cause = "names several files of sets" if files else "names no file of sets"
            raise refuse(name, cause, "Pass a dict with a DataFrame for each file name.")
        data = {files.pop(): data}
    for file in (data or {}).keys() - set(spec.data_files()):
        raise refuse(name, f"names no file '{file}'", suggest(file, spec.data_files()))
    return spec, Files(spec.resolve, data)


def _warn(problems: Iterable[object]) -> None:
    for warning in dict.fromkeys(map(str, problems)):
        warnings.warn(warning, stacklevel=3)
