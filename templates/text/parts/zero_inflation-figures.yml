zeros.caption: "The share of {{ sets }} without a catch by year, and its two sources in the fitted model."
zeros.alt: >-
  Stacked bars by year. The share of extra zeros runs from {{ extra.low | percent }} in {{ extra.low_year }} to {{ extra.high | percent }} in {{ extra.high_year }}.
