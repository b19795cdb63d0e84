# Captions (Markdown) and alternative text (plain) of the figures.
map.caption: >-
  Effort (a) and nominal CPUE of {{ species }} (b) in cells of {{ cells.side | given }}°, over all years.
  {% if cells.nominal.min() == 0 %}Empty squares had no catch.{% endif %}
  {% if cells.withheld %}The map withholds {{ cells.withheld | count("cell") }} as confidential.{% endif %}
  {% if cells.unplaced is not finite %}It leaves off any {{ set }} without a usable position.
  {% else %}
  {% if impossible %}The map leaves off {{ impossible | count(set) }} with an impossible position.{% endif %}
  {% if cells.unplaced > impossible %}There was no position for {{ (cells.unplaced - impossible) | count(set) }}.{% endif %}
  {% endif %}
  The shoreline is from @wessel1996.
map.alt: >-
  Two maps of {{ cells.sets | length | count("grid cell") }}. Effort is greatest near {{ busiest[0] }}, with {{ busiest[1] | count(set) }}.
  The catch rate is highest near {{ richest[0] }}, at {{ richest[1] | significant }} {{ units }}.

coverage.caption: >-
  Sampling coverage by year. The area of a circle is proportional to the level’s share of that year’s {{ sets }}, and a blank means that the level was not sampled.
  {% if crosses %}A cross marks a cell withheld as confidential.{% endif %}
coverage.alt: >-
  Bubble grids of years against levels, {{ first_year }} to {{ last_year }}.
  {% if crosses %}Unsampled combinations of year and level, among those shown:
  {% else %}Unsampled combinations of year and level:
  {% endif %}
  {% for label, counts in empty.items() %}{{ counts[0] }} of {{ counts[1] }} for {{ label }}{{ loop | then(".") }} {% endfor %}

lengths.caption: >-
  {{ lengths.label }} of measured {{ species }}, over all years (a) and by year (b). Boxes span the quartiles, with a line at the median, and whiskers span the central 95%.
  {% if cuts %}Dashed lines divide the life stages.{% endif %}
  {% if crosses or lengths.partial %}Some classes (crosses) or years are withheld as confidential.{% endif %}
lengths.alt: >-
  A histogram and yearly box plots of {{ lengths.n | count("length") }}.
  The mean is {{ lengths.mean | significant }}, and the most common class is {{ mode[0] | given }} to {{ mode[1] | given }}.

index.caption: >-
  {% if has_sets %}{{ index_name | capital }} of {{ species }} in the {{ survey }}, with {{ confidence }} confidence limits, and nominal CPUE.
  {% else %}{{ index_name | capital }} of {{ species }}, with {{ confidence }} confidence limits.
  {% endif %}
  {% if scaled_by %}Each series is {{ index_units }}.{% endif %}
  {% if gaps and withheld_years %}Gaps are years without an index or withheld.
  {% elif gaps %}Gaps are years without an index.
  {% endif %}
index.alt: >-
  Line chart from {{ first_year }} to {{ last_year }} with a confidence band.
  {% if peak %}
  Of the years shown, the index is highest in {{ peak.year }} at {{ peak.index | significant }}, lowest in {{ low.year }} at {{ low.index | significant }},
  and last at {{ latest.index | significant }} in {{ latest.year }} ({{ units }}).
  {% endif %}
  {% if nominal %}Nominal CPUE is highest in {{ nominal.high_year }}.{% endif %}

proportion.caption: >-
  Proportion of {{ sets }} with a catch of {{ species }}: observed, and fitted by the {{ (components.values() | first).response_label }} model for the same {{ sets }}.
  {% if structure == "delta" %}The standardized proportion is the probability of a catch, averaged as for the index.{% endif %}
proportion.alt: >-
  Line chart of proportions from {{ first_year }} to {{ last_year }}.
  {% if observed %}The observed proportion is highest in {{ observed.high_year }} at {{ observed.high | fixed(3) }}, and lowest in {{ observed.low_year }} at {{ observed.low | fixed(3) }}.{% endif %}

residuals.caption: >-
  {% if component.label == "lognormal" %}Standardized residuals of the {{ component.response_label }} model.
  {% else %}Quantile residuals of the {{ component.response_label }} model.
  {% endif %}
  Lines in (a) and (b) show the standard normal distribution. Squares in (c) to (e) are means in groups of fitted values,
  and the line in (e) is the fitted mean.
  {% if undescribed_years %}Withheld years are left out.{% endif %}
residuals.alt: >-
  A histogram, a QQ plot, and scatter plots against fitted values of the residuals
  from the {{ component.response_label }} model. Their median is {{ quantiles[1] | fixed(2) }}, and the central 95% run from {{ quantiles[0] | fixed(2) }} to {{ quantiles[2] | fixed(2) }},
  against −1.96 to 1.96 for a standard normal.

residual-boxes.caption: >-
  {% if by_factor %}Residuals of the {{ component.response_label }} model by year and by level of each variable.
  {% else %}Residuals of the {{ component.response_label }} model by year.
  {% endif %}
  Boxes span the quartiles, and whiskers the central 95%.
  {% if confidential %}Withheld years and levels are left out.{% endif %}
residual-boxes.alt: >-
  Box plots around a line at zero, from {{ first_year }} to {{ last_year }}, for the {{ component.response_label }} model.
  The median of all the residuals is {{ quantiles[1] | fixed(2) }}.

steps.caption: >-
  {% if components | length > 1 %}Step plot: the index with year alone, and as each term is added to the components that have it.
  {% else %}Step plot: the index with year alone, and as each term is added.
  {% endif %}
  Each series is divided by its mean.
  {% if has_random_effects %}Only the last has the random effects.{% endif %}
steps.alt: >-
  Line chart of {{ names | length | count }} series: {{ names | listed }}.
  {% if gap %}The last differs most from the first in {{ gap.high_year }}, by {{ gap.high | percent }}.{% endif %}

influence.caption: >-
  Annual influence of each term. A value above 1 means that the year’s {{ sets }} fell more than usual in levels with high fitted values, so that standardizing lowers that year.
  {% if undescribed_years %}Values are relative to the years shown.{% endif %}
  {% if structure == "zero-inflated" %}In the zero part a high value means more zeros, so that standardizing raises that year.{% endif %}
  {% if has_interactions %}Terms in an interaction are not shown.{% endif %}
influence.alt: >-
  Line charts of influence by year.
  {% for part, label, range in ranges if range %}In the {{ part }} model, {{ label }} runs from {{ range.low | fixed(2) }} in {{ range.low_year }} to {{ range.high | fixed(2) }} in {{ range.high_year }}. {% endfor %}

cdi.caption: >-
  Coefficient–distribution–influence {{ overall | agree("plot", "plots") }} for {{ overall | listed }} in the {{ component.label }} model.
  Top: each level’s effect relative to the mean, ± one standard error.
  {% if component.name == "positive" %}Below: the levels’ shares of each year’s positive {{ sets }}.
  {% else %}Below: the levels’ shares of each year’s {{ sets }}.
  {% endif %}
  Right: the annual influence.
  {% if confidential %}Crosses and missing points are withheld as confidential.{% endif %}
cdi.alt: >-
  Level effects above bubble grids of sampling by year, with influence at the side, for the {{ component.label }} model.
  {% for label, size in overall.items() if size is finite %}
  {% if loop.first %}Overall influence is{% endif %}
  {{ size | percent }} for {{ label }}{{ loop | then(".") }}
  {% endfor %}

retrospective.caption: >-
  Retrospective analysis: the index refitted, with the same terms, to the data up to each of the last years. Each series is divided by its mean over the years that all share, and marked where it ends.
retrospective.alt: >-
  Line chart of series ending in {{ ends | years }}.
  {% if gap %}The shortest differs from the full series by at most {{ gap.high | percent }}, in {{ gap.high_year }}.{% endif %}

comparison.caption: >-
  The indices, each divided by its mean over
  {% if shared %}the years that all share ({{ shared | years }}).
  {% else %}its own years, since no year is common to all.
  {% endif %}
comparison.alt: >-
  Line chart of {{ series | length | count }} series.
  {% for label, range in series if range %}{{ label }} is highest in {{ range.high_year }} and lowest in {{ range.low_year }}. {% endfor %}
