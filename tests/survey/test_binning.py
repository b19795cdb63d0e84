import pytest

from cpue_lib.spec.factors import Factor
from cpue_lib.spec.yaml_file import parse_yaml
from cpue_lib.survey import binning

NONE, MISSING = "(no level)", "(missing)"


def built(scope, keys):
    labels = binning.build("f", Factor.model_validate(parse_yaml(keys, "test")), scope)
    names = dict(enumerate(labels.names)) | {binning.NO_LEVEL: NONE, binning.MISSING: MISSING}
    return [names[code] for code in labels.codes]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("breaks: [20, 25]", {"19.99": "<20", "20": "20 to <25", "25": "≥25", "": MISSING}),
        ("breaks: [0.5], names: [low, high]", {"0.4": "low", "0.5": "high"}),
        ("groups: {spring: [4, 5], fall: 10}", {"04": "spring", "10.0": "fall", "6": NONE, "NA": MISSING}),
        ("groups: {NO: [no, off], NA: [yes]}", {"No": "NO", "OFF": "NO", "yes": "NA", "": MISSING}),
        (
            "bands: {day: 04:01 to 22:00, night: 22:01 to 04:00}",
            {
                "22:00:59": "day",
                "22:01": "night",
                "00:00": "night",
                "24:00": "night",
                "4:00": "night",
                "4:01": "day",
            },
        ),
        (
            "bands: {day: 0600-1800, night: 1800-0600}",
            {"559": "night", "600": "day", "1759": "day", "1800": "night", "": MISSING},
        ),
        ("bands: {late: 18:00 to 24:00}", {"23:59": "late", "00:00": NONE}),
        (
            "seasons: {winter: Dec 21 to Mar 20, spring: 21 Mar to June}",
            {"2001-12-21": "winter", "2004-02-29": "winter", "2004-03-20": "winter", "2003-03-20": "winter"}
            | {"2003-03-21": "spring", "2004-06-30": "spring", "2003-07-01": NONE, "": MISSING},
        ),
        ("seasons: {a: Feb, b: Mar}", {"2004-02-29": "a", "2003-03-01": "b", "2003-01-31": NONE}),
    ],
)
def test_levels(scope_of, keys, expected):
    assert built(scope_of({"x": list(expected)}), f"{{from: x, {keys}}}") == list(expected.values())


def test_the_first_true_rule_wins_and_an_undecided_one_stops_the_search(scope_of):
    scope = scope_of({"lat": [31, 29, 29, "", 31], "lon": [-89, -89, -80, -89, ""]})
    assert built(scope, "rules: {north: lat >= 30, west: lon < -88}") == [
        "north",
        "west",
        NONE,
        MISSING,
        "north",
    ]


def test_a_misspelt_member_of_a_group_is_reported(scope_of):
    scope = scope_of({"x": ["Redfish", "Aransas"]})
    assert built(scope, "{from: x, groups: {a: Redfsh, b: Aransas}}") == [NONE, "b"]
    assert "Did you mean 'Redfish'" in str(*scope.table.columns.notes)
