smooths.caption: >-
  Effect of {{ curves | agree("the", "each") }} smooth term, less its mean over the {{ sets }} in the fit, with pointwise {{ confidence }} limits.
  {% if parts.smooths.has_ticks %}Ticks mark the percentiles of the covariate.
  {% else %}A curve is drawn only where at least three vessels fished on either side.{% endif %}
smooths.alt: >-
  Curves with bands.
  {% for curve in curves %}In the {{ curve.model }} model, the effect of {{ curve.label }} is highest at {{ curve.highest | significant }} and lowest at {{ curve.lowest | significant }}. {% endfor %}
