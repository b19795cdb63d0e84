targeting-species.caption: Regression of the presence of {{ species }} on that of other species.
targeting-species.note: >-
  A coefficient is the change in the log odds of {{ species }} where the species was present. SE: its standard error.
  {% if parts.targeting.infinite %}A dash marks a coefficient that is not finite.{% endif %}
  {% if parts.targeting.rare %}Left out as too rare: {{ parts.targeting.rare | listed }}.{% endif %}

targeting-years.caption: "{{ sets | capital }} before and after trip selection, by year."
targeting-years.note: "Positive: {{ sets }} with a catch of {{ species }}."
