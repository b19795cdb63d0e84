"""The table of the index, and the table of checks."""

import math

from cpue_lib.index.disclosure import withheld_years
from cpue_lib.index.evidence import Evidence
from cpue_lib.paper.facts import facts
from cpue_lib.paper.numbers import BLANK, WHOLE, YEAR, places, shared_places
from cpue_lib.paper.tables.data import sets_heading
from cpue_lib.paper.tables.table import WITHHELD, Column, Row, Table
from cpue_lib.paper.words import Words


def index(evidence: Evidence, words: Words) -> list[Table]:
    table = evidence.shown
    rate = shared_places(table[["index", "lcl", "ucl"]].to_numpy().ravel().tolist())
    sd = evidence.result.analysis.report.nominal_cv == "sd"
    rare = (table["proportion_positive"][table["positive"] > 0] < 0.01).any()
    columns = {
        "year": Column("Year", YEAR, left=True),
        "n": Column(sets_heading(evidence), WHOLE),
        "positive": Column("Positive", WHOLE),
        "proportion_positive": Column("Proportion positive", places(4 if rare else 3)),
        "nominal": Column("Nominal", shared_places(table["nominal"].tolist())),
        "nominal_cv": Column("Nominal SD/mean" if sd else "Nominal CV", places(3)),
        "index": Column("Index", rate),
        "cv": Column("CV", places(3)),
        "lcl": Column("LCL", rate),
        "ucl": Column("UCL", rate),
    }
    rows = [
        Row(tuple(WITHHELD if withheld and name != "year" else row[name] for name in columns))
        for row, withheld in zip(
            table.to_dict("records"), withheld_years(evidence.result.survey), strict=True
        )
    ]
    return [Table(tuple(columns.values()), tuple(rows))]


def checks(evidence: Evidence, words: Words) -> list[Table]:
    rows, known = [], facts(evidence)
    for name, check in evidence.checks.items():
        what, figure, threshold = (
            words.plain("checks", f"{name}.{part}", **known, **vars(check))
            if part != "figure" or math.isfinite(check.figure)
            else BLANK
            for part in ("check", "figure", "threshold")
        )
        flag = "Flagged" if check.flagged else "No" if math.isfinite(check.figure) else BLANK
        rows.append(Row((what, figure, threshold, flag), check.flagged))
    return [Table((Column("Check"), Column("Figure"), Column("Threshold"), Column("Flag")), tuple(rows))]
