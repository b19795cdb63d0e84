"""Design matrices in 0/1 reference coding, with the contrasts for LS-means and Type 3 tests."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from math import prod

import numpy as np

from cpue_lib import limits
from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.models.algebra import DENSE_ENTRIES, FitFailure, Matrix, gram, independent_columns
from cpue_lib.models.rows import Rows, Term, variables_of
from cpue_lib.survey.result import Variable


@dataclass(frozen=True)
class Basis:
    """A covariate's columns: centred, or a natural cubic spline through the knots."""

    knots: Floats

    @classmethod
    def over(cls, values: Floats, df: int) -> "Basis":
        knots, distinct = np.unique(np.quantile(values, np.linspace(0, 1, df + 1))), np.unique(values)
        return cls(distinct if len(distinct) < len(knots) else knots)

    def at(self, values: Floats) -> Floats:
        if len(self.knots) <= 2:
            return (values - float(self.knots.mean()))[:, None]
        from scipy.interpolate import CubicSpline

        spline = CubicSpline(self.knots, np.eye(len(self.knots))[:, 1:], bc_type="natural")
        inside = np.clip(values, self.knots[0], self.knots[-1])
        return np.asarray(spline(inside) + spline(inside, 1) * (values - inside)[:, None])


@dataclass(frozen=True)
class Coding:
    """One variable's columns at each of its levels, and their averages for LS-means."""

    table: Floats  # a level that the rows lack takes the equal average
    present: Mask
    equal: Floats
    observed: Floats

    @classmethod
    def of(cls, variable: Variable, basis: Basis | None, codes: Ints, weight: Floats) -> "Coding":
        share = np.bincount(codes, weight, variable.size) / weight.sum()
        present = share > 0
        if basis and variable.values is not None:
            at_mean = basis.at(np.array([share @ variable.values]))[0]
            return cls(basis.at(variable.values), present, at_mean, at_mean)
        levels = present.nonzero()[0]
        table = (np.arange(len(share))[:, None] == levels[1:]).astype(float)
        table[~present] = equal = np.full(len(levels) - 1, 1 / len(levels))
        return cls(table, present, equal, share[levels[1:]])


def _kronecker(parts: Sequence[Floats]) -> Floats:
    return np.asarray(np.kron(parts[0], _kronecker(parts[1:])), float) if parts[1:] else parts[0]


def _cross(left: Matrix, right: Matrix) -> Matrix:
    """The columns of an interaction: every product of one column from each."""
    first, second = np.divmod(np.arange(left.shape[1] * right.shape[1]), max(right.shape[1], 1))
    return left[:, first] * right[:, second]


class Design:
    """The design of some terms over some rows. Columns that add no rank are left out of `x`."""

    def __init__(
        self, variables: Mapping[str, Variable], bases: Mapping[str, Basis], terms: Sequence[Term], rows: Rows
    ) -> None:
        self.terms = tuple(terms)
        self.factors = {name for name in variables_of(terms) if variables[name].is_factor}
        weight = rows.total_weight
        self.codings = {
            name: Coding.of(variables[name], bases.get(name), rows.codes[name], weight)
            for name in variables_of(terms)
        }
        self.widths = [prod(self.codings[name].table.shape[1] for name in term) for term in terms]
        if sum(self.widths) > limits.COEFFICIENTS:
            raise FitFailure("too large")
        whole = self._columns(rows.codes, len(rows))
        self._cross = whole.T @ whole if isinstance(whole, np.ndarray) else gram(whole, np.ones(len(rows)))
        self._means = np.asarray(whole.T @ weight / weight.sum())
        self.kept = independent_columns(self._cross)
        self.rank = len(self.kept)
        self.x = whole if self.rank == whole.shape[1] else whole[:, self.kept]

    def _columns(self, codes: Mapping[str, Ints], size: int) -> Matrix:
        tables: dict[str, Matrix] = {name: coding.table for name, coding in self.codings.items()}
        sparse = size * sum(self.widths) > DENSE_ENTRIES
        if sparse:
            from scipy.sparse import csr_array, hstack

            tables = {name: csr_array(table) for name, table in tables.items()}
        blocks = [reduce(_cross, (tables[name][codes[name]] for name in term)) for term in self.terms]
        blocks.insert(0, np.ones((size, 1)))
        return csr_array(hstack(blocks)) if sparse else np.hstack(blocks)

    def at(self, codes: Mapping[str, Ints]) -> Matrix:
        """The design matrix of other rows."""
        return self._columns(codes, len(codes["year"]))[:, self.kept]

    def columns_of(self, term: Term) -> Mask:
        """Which columns of `x` belong to the term."""
        owner = np.repeat(np.arange(-1, len(self.terms)), [1, *self.widths])
        return np.asarray(owner[self.kept] == self.terms.index(term))

    def year_means(self, observed: bool = False) -> Floats:
        """One row of LS-mean coefficients for each year; NaN for a year that the rows lack."""
        year = self.codings["year"]
        contrasts, start = np.ones((len(year.table), len(self._cross))), 1
        for term, width in zip(self.terms, self.widths, strict=True):
            parts = [year.table if name == "year" else self._average(name, observed) for name in term]
            block = _kronecker(parts)
            if observed and "year" not in term and self.factors.issuperset(term):
                block = self._means[start : start + width]  # for an interaction, the joint margins
            contrasts[:, start : start + width] = block
            start += width
        if not self._estimable(contrasts[year.present]):
            raise FitFailure("inestimable")
        return np.where(year.present[:, None], contrasts[:, self.kept], np.nan)

    def require_estimable(self) -> None:
        if self.rank < len(self._cross):
            self.year_means()
            self.year_means(observed=True)

    def hypothesis(self, tested: Term) -> Floats | None:
        """The Type 3 contrasts of a term: its effects, averaged equally over the terms that contain it."""
        height = self.widths[self.terms.index(tested)]
        blocks = [np.zeros((height, 1))]
        for term, width in zip(self.terms, self.widths, strict=True):
            parts = [
                np.eye(self.codings[n].table.shape[1]) if n in tested else self._average(n) for n in term
            ]
            blocks.append(_kronecker(parts) if set(tested) <= set(term) else np.zeros((height, width)))
        contrasts = np.hstack(blocks)
        return contrasts[:, self.kept] if height and self._estimable(contrasts) else None

    def _average(self, name: str, observed: bool = False) -> Floats:
        return (self.codings[name].observed if observed else self.codings[name].equal)[None, :]

    def _estimable(self, contrasts: Floats) -> bool:
        if self.rank == len(self._cross):
            return True
        aliases = np.linalg.solve(self._cross[np.ix_(self.kept, self.kept)], self._cross[self.kept])
        return bool(np.allclose(contrasts[:, self.kept] @ aliases, contrasts, atol=1e-6))
