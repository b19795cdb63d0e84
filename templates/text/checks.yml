# The rows of the table of checks, as plain text. A flag is the check's name in a sentence.
proportion_positive.check: Share of {{ sets }} with a catch
proportion_positive.figure: "{{ figure | percent }}"
proportion_positive.threshold: below {{ (100 * threshold) | given }}%
proportion_positive.flag: a low share of positive {{ sets }}

positives_per_year.check: Fewest positive {{ sets }} in a year with catch
positives_per_year.figure: "{{ figure | amount }}"
positives_per_year.threshold: below {{ threshold }}
positives_per_year.flag: few positive {{ sets }} in a year

years_without_catch.check: Years without catch
years_without_catch.figure: "{{ figure | amount }}"
years_without_catch.threshold: any
years_without_catch.flag: years without catch

cv.check: Highest annual CV
cv.figure: "{{ figure | fixed(3) }}"
cv.threshold: above {{ threshold | given }}
cv.flag: a high CV

set_aside.check: Factor levels or all-positive years set aside
set_aside.figure: "{{ figure | amount }}"
set_aside.threshold: any
set_aside.flag: levels set aside

dispersion.check: Pearson χ²/DF of the {{ (components.values() | first).response_label }} model
dispersion.figure: "{{ figure | fixed(2) }}"
dispersion.threshold: above {{ threshold | given }}
dispersion.flag: overdispersion

normality.check: QQ correlation of the {{ (components.values() | list | last).response_label }} residuals
normality.figure: "{{ figure | fixed(4) }} ({{ normality.p | p }})"
normality.threshold: below {{ threshold | given }}, with p < 0.05
normality.flag: non-normal residuals

confounded.check: Factors wholly confounded with any year
confounded.figure: "{{ figure | amount }}"
confounded.threshold: any
confounded.flag: confounding with year

nearly_confounded.check: Variance inflation of year effects by one variable
nearly_confounded.figure: "{{ figure | significant }}{% if confounding %} ({{ confounding.factor }}){% endif %}"
nearly_confounded.threshold: above {{ threshold | given }}
nearly_confounded.flag: near confounding with year

single_set.check: Largest change in any year without one {{ set }}
single_set.figure: "{{ figure | percent }} ({{ single_year }})"
single_set.threshold: above {{ (100 * threshold) | given }}%
single_set.flag: an influential single {{ set }}

thin_level.check: Largest change in any year without one thin level
thin_level.figure: "{% if thin_level %}{{ figure | percent }} ({{ thin_level.year }}){% else %}none thin{% endif %}"
thin_level.threshold: above {{ (100 * threshold) | given }}%
thin_level.flag: a thin level that steers the index

nominal_ratio.check: Mean index over mean nominal CPUE
nominal_ratio.figure: "{{ figure | significant }}"
nominal_ratio.threshold: outside {{ (1 / threshold) | round(3) | given }} to {{ threshold | given }}
nominal_ratio.flag: an index far from the nominal scale
