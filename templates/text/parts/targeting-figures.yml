targeting-species.caption: >-
  Association of other species with {{ species }}: the coefficients of the trip selection, with {{ confidence }} limits.
  {% if partial %}The {{ drawn }} largest are shown.{% endif %}
targeting-species.alt: >-
  Dot chart of {{ drawn | count("coefficient") }}.
  {% if parts.targeting.most_positive %}The highest is that of {{ parts.targeting.most_positive.name }}.{% endif %}
  {% if parts.targeting.most_negative %}The lowest is that of {{ parts.targeting.most_negative.name }}.{% endif %}

targeting-cutoff.caption: >-
  The cutoff of the trip selection. The line is the absolute difference between the number of {{ sets }} above each probability
  and the {{ parts.targeting.with_target | amount }} that had {{ species }}.
targeting-cutoff.alt: >-
  Line chart over probabilities from 0.01 to 0.99. The cutoff is marked at {{ parts.targeting.cutoff | given }},
  with {{ parts.targeting.predicted | amount }} {{ sets }} above it.
