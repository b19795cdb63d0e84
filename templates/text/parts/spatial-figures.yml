mesh.caption: >-
  {% if confidential %}The mesh of the fields, within the squares in which three or more vessels fished in a year (shaded). The positions of the {{ sets }} are confidential.
  {% else %}The mesh of the fields, the grid of the predictions, and the {{ sets }} of all years.{% endif %}
mesh.alt: >-
  Map of triangles whose sides are about {{ parts.spatial.spacing | significant }} km at the {{ sets }}, over a shaded area.

density.caption: >-
  Predicted density of {{ species }} by year, before the bias correction. The color scale is logarithmic, and values beyond it take its end colors.
  {% if confidential %}Values are means over squares of {{ parts.spatial.maps.square | given }} km, shown only where three or more vessels fished in that year.{% endif %}
density.alt: >-
  One map for each of {{ shown | years }}. The density runs from {{ lowest | significant }} to {{ highest | significant }} {{ units }}.

uncertainty.caption: >-
  CV of the predicted density of a single cell, by year.
  {% if confidential %}Values are means over squares of {{ parts.spatial.maps.square | given }} km, shown only where three or more vessels fished in that year.
  {% else %}Any fine pattern follows the vertices of the mesh.{% endif %}
uncertainty.alt: >-
  One map for each of {{ shown | years }}. The CV runs from {{ lowest | significant }} to {{ highest | significant }}.

residual-map.caption: >-
  Residuals of the {{ component.label }} model by year, in squares of {{ parts.spatial.maps.square | given }} km.
  Each square shows the sum of its residuals over the square root of their number.
  Red: more than was fitted; blue: less.
  {% if confidential %}Only squares with {{ sets }} of three or more vessels are shown.{% endif %}
residual-map.alt: >-
  One map of colored squares for each of {{ shown | years }}. The values run from {{ lowest | fixed(1) }} to {{ highest | fixed(1) }}.

non-spatial.caption: >-
  The index, with its {{ confidence }} limits, beside the index of the same terms without fields. Each is divided by its mean over the years that both have.
non-spatial.alt: >-
  Line chart of two series by year. They differ most in {{ parts.spatial.agreement.year }}, by {{ parts.spatial.agreement.gap | abs | percent }}.

distribution.caption: >-
  Center of gravity of {{ species }} (a, b) and the area that it occupied (c), with {{ confidence }} limits.
distribution.alt: >-
  Three line charts by year.
  {% for end in parts.spatial.ends %}In {{ end.year }} the center is at {{ end.position }}. {% endfor %}
  The area occupied runs from {{ parts.spatial.occupied.low | percent }} to {{ parts.spatial.occupied.high | percent }} of the grid.

regions.caption: >-
  Index of {{ species }} in each region, with {{ confidence }} limits. Each panel has its own scale.
regions.alt: >-
  One line chart for each region.
  {% for name, peak in peaks.items() %}{{ name }} is highest in {{ peak.high_year }} and lowest in {{ peak.low_year }}. {% endfor %}
