random-levels.caption: Estimated random intercepts of the levels, in rising order, with {{ confidence }} limits.
random-levels.alt: >-
  Effects of the levels, in rising order.
  {% for title, low, high in ranges %}{{ title }}: from {{ low | fixed(2) }} to {{ high | fixed(2) }}. {% endfor %}

random-influence.caption: >-
  Influence of the random effects by year: the exponential of the mean effect over a year’s {{ sets }}, relative to that over all years shown.
  Above 1, the year’s {{ sets }} lay in levels with higher effects than usual.
random-influence.alt: >-
  Line chart by year.
  {% for title, range in ranges %}{{ title }}: from {{ range.low | fixed(2) }} in {{ range.low_year }} to {{ range.high | fixed(2) }} in {{ range.high_year }}. {% endfor %}
