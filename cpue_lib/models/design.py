"""Design matrices in 0/1 reference coding, with the contrasts for LS-means and Type 3 tests."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from math import prod

import numpy as np

from cpue_lib import limits
from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.models import absorption
from cpue_lib.models.algebra import DENSE_ENTRIES, Cholesky, FitFailure, Matrix
from cpue_lib.models.aliasing import Aliases
from cpue_lib.models.coding import Basis, Coding
from cpue_lib.models.overlap import Nest, nests
from cpue_lib.models.predictor import Points
from cpue_lib.models.rows import Rows, Term, variables_of
from cpue_lib.survey.result import Variable


def _kronecker(parts: Sequence[Floats]) -> Floats:
    return np.asarray(np.kron(parts[0], _kronecker(parts[1:])), float) if parts[1:] else parts[0]


def _cross(left: Matrix, right: Matrix) -> Matrix:
    """The columns of an interaction: every product of one column from each."""
    first, second = np.divmod(np.arange(left.shape[1] * right.shape[1]), max(right.shape[1], 1))
    return left[:, first] * right[:, second]


class Design:
    """The design of some terms over some rows. Columns that add no rank are left out of `x`.

    LS-means need every cell of an interaction. A design that is averaged `by_rows` needs only the cells
    that it is asked to predict, so there the caller checks `gaps_at`.
    """

    def __init__(
        self,
        variables: Mapping[str, Variable],
        bases: Mapping[str, Basis],
        terms: Sequence[Term],
        rows: Rows,
        by_rows: bool = False,
    ) -> None:
        self.terms, names, weight = tuple(terms), variables_of(terms), rows.total_weight
        self.factors = {name for name in names if variables[name].is_factor}
        self._years = variables["year"].size
        self._values = {name: variables[name].values for name in names}
        self.codings = {n: Coding.of(variables[n], bases.get(n), rows.codes[n], weight) for n in names}
        self.widths = [prod(self.codings[name].width for name in term) for term in terms]
        absorbed = max((coding.width for coding in self.codings.values()), default=0)
        if sum(self.widths) - absorbed > limits.COEFFICIENTS:
            raise FitFailure("too large")
        whole = self._columns(self.points(rows.codes), len(rows))
        self._means = np.asarray(whole.T @ weight / weight.sum())
        self._aliases = Aliases(whole)
        self.kept = self._aliases.kept
        self.rank, self.is_full_rank = len(self.kept), self._aliases.is_full
        self.x = whole if self.is_full_rank else whole[:, self.kept]
        self.may_lack_cells = by_rows and not self.is_full_rank and any(len(term) > 1 for term in terms)
        self.nests: dict[str, Nest] = {}
        if not self.is_full_rank:
            self._nest(rows, whole)

    def _nest(self, rows: Rows, whole: Matrix) -> None:
        self.nests = nests(rows.codes, [n for n in self.codings if n in self.factors and n != "year"])
        for name, nest in self.nests.items():
            self.codings[name] = replace(self.codings[name], equal=nest.weights[1:])
        if self.nests:
            blocks = [self._owned([t for t in self.terms if name in t]) for name in reversed(self.nests)]
            self._aliases.centre(whole, rows.total_weight, blocks)

    def points(self, codes: Mapping[str, Ints]) -> Points:
        """The terms' variables, with values in place of a covariate's codes."""
        return {n: codes[n] if values is None else values[codes[n]] for n, values in self._values.items()}

    def _columns(self, points: Points, size: int, observed: bool = False) -> Matrix:
        many = max(self.widths, default=0) >= absorption.MANY_LEVELS
        sparse = many or size * sum(self.widths) > DENSE_ENTRIES
        own = {
            name: c.columns(points[name], sparse, observed) if name in points else c.held(size, sparse)
            for name, c in self.codings.items()
        }
        blocks = [reduce(_cross, (own[name] for name in term)) for term in self.terms]
        if not sparse:
            return np.hstack([np.ones((size, 1)), *blocks])
        from scipy.sparse import csr_array, hstack

        return csr_array(hstack([csr_array(np.ones((size, 1))), *blocks], format="csr"))

    def at(self, codes: Mapping[str, Ints]) -> Matrix:
        """The design matrix of other sets. A level that the fit lacks takes the levels' equal average."""
        return self._aliases.reduced(self._columns(self.points(codes), len(codes["year"])))

    def at_points(self, points: Points) -> Matrix:
        """The design matrix of any rows.

        A level that the fit lacks, or a variable that the points lack, takes its average over the fit's sets.
        """
        return self._aliases.reduced(self._columns(points, len(points["year"]), observed=True))

    def has_columns_of(self, other: "Design") -> bool:
        """Whether the other's coefficients can start a fit of this design."""
        return (
            self.is_full_rank
            and other.is_full_rank
            and (self.terms, self.widths) == (other.terms, other.widths)
        )

    def gaps_at(self, points: Points) -> Floats:
        """Linear in the rows' columns, and zero for the rows that the fit can predict."""
        return self._aliases.gaps(self._columns(points, len(points["year"]), observed=True))

    def information(self, weight: Floats, ridge: float = 0.0) -> Cholesky | absorption.Absorbed:
        """X′WX over the rows of the fit, factored."""
        return absorption.information(self.x, weight, ridge)

    def _owned(self, terms: Sequence[Term]) -> Mask:
        return np.repeat([False, *(term in terms for term in self.terms)], [1, *self.widths])

    def columns_of(self, *terms: Term) -> Mask:
        """Which columns of `x` belong to the terms."""
        return self._owned(terms)[self.kept]

    @property
    def years_present(self) -> Mask:
        return self.codings["year"].present if "year" in self.codings else np.ones(self._years, bool)

    def year_means(self, observed: bool = False) -> Floats:
        """One row of LS-mean coefficients for each year; NaN for a year that the rows lack."""
        present = self.years_present
        contrasts = np.ones((len(present), 1 + sum(self.widths)))
        for term in self.terms:
            contrasts[:, self._owned([term])] = self._term_means(term, observed)
        if not (self.may_lack_cells or self._aliases.estimable(contrasts[present])):
            raise FitFailure("inestimable")
        return np.where(present[:, None], contrasts[:, self.kept], np.nan)

    def _term_means(self, term: Term, observed: bool) -> Floats:
        if "year" in term:
            year = self.codings["year"]
            each_year = year.columns(np.arange(len(year.present)))
            return _kronecker([each_year if n == "year" else self._average(n, observed) for n in term])
        if observed and self.factors.issuperset(term):
            return self._means[self._owned([term])]  # for an interaction, the joint margins
        for name, nest in self.nests.items():
            levels = {name: nest.levels, **nest.within}
            if len(term) > 1 and name in term and levels.keys() >= set(term):  # only these cells exist
                cells = reduce(_cross, (self.codings[n].columns(levels[n], sparse=True) for n in term))
                return np.asarray(cells.T @ nest.weights)
        return _kronecker([self._average(name, observed) for name in term])

    def require_estimable(self) -> None:
        if not self.is_full_rank:
            self.year_means()
            self.year_means(observed=True)

    def is_identified(self, term: Term) -> bool:
        """Whether none of the term's coefficients is aliased."""
        return self._aliases.identifies(self._owned([term]))

    def hypothesis(self, tested: Term) -> Floats | None:
        """The Type 3 contrasts of a term: its effects, averaged equally over the terms that contain it."""
        height = self.widths[self.terms.index(tested)]
        contrasts = np.zeros((height, 1 + sum(self.widths)))
        for term in self.terms:
            if set(tested) <= set(term):
                parts = [np.eye(self.codings[n].width) if n in tested else self._average(n) for n in term]
                contrasts[:, self._owned([term])] = _kronecker(parts)
        return contrasts[:, self.kept] if height and self._aliases.estimable(contrasts) else None

    def _average(self, name: str, observed: bool = False) -> Floats:
        return self.codings[name].average(observed)[None, :]
