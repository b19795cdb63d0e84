random-effects.caption: Variances of the random intercepts, on the link scale.
random-effects.note: >-
  Levels: {{ "those sampled, whether or not they had a catch" if parts.random_effects.counts_sampled_levels else "those in the fit" }}.
  SD: standard deviation. LCL and UCL: its lower and upper {{ confidence }} limits, from the standard error of its logarithm.
  {% if parts.random_effects.without_limits %}A variance at or near zero has no such limits.{% endif %}
