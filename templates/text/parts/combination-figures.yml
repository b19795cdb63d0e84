members.caption: >-
  The members and the combined index of {{ species }}. Each member is scaled to the mean of the combined index over its own years.
members.alt: >-
  Line chart from {{ first_year }} to {{ last_year }}.
  {% for member, year in member_peaks %}{{ member | capital }} is highest in {{ year }}. {% endfor %}

process-errors.caption: The process error of each member, with 95% credible limits, beside the mean of its CVs.
process-errors.alt: >-
  Dot chart. The process error is lowest for {{ parts.combination.least_error.name }} and highest for {{ parts.combination.most_error.name }}.
