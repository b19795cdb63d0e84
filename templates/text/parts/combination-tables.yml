members.caption: The members of the combination, and their process errors.
members.note: >-
  Process error: the posterior mean of σ, a standard deviation on the log scale. Lower and Upper: its 95% credible limits.
members.source: >-
  {% if member.kind == "index" %}This paper
  {% elif member.revision %}{{ member.source }}, revision {{ member.revision }}
  {% else %}{{ member.source }}
  {% endif %}

correlations.caption: Pearson correlations between the members, over the years that each pair shares.
correlations.note: "{% if parts.combination.uncorrelated %}A dash marks a pair with fewer than three such years, or with no variation in them.{% endif %}"

member-series.caption: The members on one scale, each with its CV.
member-series.note: Each member is scaled to the mean of the combined index over its own years.
