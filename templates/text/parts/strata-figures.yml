strata.caption: The index by stratum. Each part of a bar is a stratum’s mean CPUE times its weight.
strata.alt: >-
  Stacked bars from {{ first_year }} to {{ last_year }}.
  The largest part is that of {{ largest }}, with {{ share | percent }} of the sum over the years.

stratified-mean.caption: >-
  The standardized index and the stratified mean, each with {{ confidence }} limits.
  The stratified mean is multiplied by {{ to_model | significant }}, which gives both the same mean over the years that they share.
stratified-mean.alt: >-
  A line with a band, and points with bars, from {{ first_year }} to {{ last_year }}.
  The stratified mean is highest in {{ design.high_year }} and lowest in {{ design.low_year }}.
