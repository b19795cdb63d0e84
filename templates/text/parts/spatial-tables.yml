fields.caption: Parameters of the random fields.
fields.note: >-
  LCL and UCL: {{ confidence }} Wald limits, computed for the logarithm{{ " (for ρ, the inverse hyperbolic tangent)" if parts.spatial.options.yearly == "ar1" }}.
  SDs are on the scale of the linear predictor.
  {% if blanks %}A dash: the data do not determine the value, or the estimate lies at a bound.{% endif %}
fields.range: Range (km)
fields.spatial_sd: SD of the spatial field
fields.yearly_sd: SD of the yearly fields
fields.rho: Correlation between years, ρ

totals.caption: The index and its total over the grid, beside the uncorrected and the non-spatial index.
totals.note: >-
  Indices are in {{ units }}.
  Total: the index times the grid’s area in km²; it is an abundance only if the index is per km².
  From far cells: the share of the uncorrected index from cells more than {{ parts.spatial.far | given }} km from every {{ set }} of that year.
  Non-spatial: the least-squares means of the same terms without fields, whose scale need not be the same.

distribution.caption: Center of gravity and area occupied of {{ species }}.
distribution.note: >-
  LCL and UCL: {{ confidence }} limits of the column before them.
  {% if parts.spatial.in_degrees %}Positions are in degrees north and east.{% endif %}

regions.caption: Indices of {{ species }} by region, from the one fit.
regions.note: >-
  The index is in {{ units }}, with its {{ confidence }} limits.
  Total: the index times the region’s area in km².
  A {{ set }} is counted in the region of its nearest cell.
  The regions share their parameters, so their errors are not independent.
