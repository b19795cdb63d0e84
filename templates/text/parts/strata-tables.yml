strata.caption: The strata, with their {{ sets }} in all years.
strata.note: >-
  Weight: the share of the total area of {{ parts.strata.area | given }}. Positive: {{ sets }} with a catch.
  Mean CPUE: of the stratum’s {{ sets }}, in {{ units }}.

stratified-mean.caption: Stratified mean CPUE of {{ species }} by year ({{ units }}).
stratified-mean.note: >-
  CV: its coefficient of variation. LCL and UCL: its lower and upper {{ confidence }} confidence limits.
