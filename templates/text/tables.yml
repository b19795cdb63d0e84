# Captions (Markdown), and notes and cells (plain text), of the tables.
of-indices: >-
  {{ caption }}{% if titles %} {{ "Index" if titles | length == 1 else "Indices" }}: {{ titles | listed }}.{% endif %}
withheld: "W: withheld, because the data come from fewer than three vessels."
failed: "Not fitted: {{ why }}"

sets.caption: Account of the {{ sets }}, from the data to the models.
sets.note: >-
  Steps were applied in this order, and each {{ set }} is counted under the first that removed it.
sets.read: "{{ 'Read from ' ~ source if source else 'Read from the data' }}"
sets.total: All surveys
# A rule may name a vessel, so a confidential paper prints only its reason.
sets.reason: >-
  {% if kind == "rule" %}{{ subject | capital }}{{ " (in " ~ survey ~ ")" if survey and confidential }}
  {% if not confidential %}(kept{{ " in " ~ survey if survey }}: {{ rule }}{% if undecided %};
  {{ undecided | amount }} lacked a value for this{% endif %}){% endif %}
  {% elif kind == "missing" %}No value for {{ label }}
  {% elif kind == "no level" %}In no level of {{ label }}
  {% else %}Unmeasured animals{% endif %}
sets.kept: Used in the models

frequencies.caption: "{{ sets | capital }} and catch rates of {{ species }} by level of each explanatory variable."
frequencies.note: >-
  Share: of all {{ sets }}. Positive: {{ sets }} with a catch. Nominal CPUE: the mean of all the level’s {{ sets }}, in {{ units }}.
  {% if factors | selectattr("kind", "in", ["linear", "spline"]) | list %}Continuous variables are grouped for display only.{% endif %}
frequencies.all: All levels

lengths.caption: "{{ lengths.label }} of measured {{ species }} by year."
lengths.note: "SD: standard deviation.{{ ' All: the years shown.' if lengths.partial }}"

stages.caption: Measured {{ species }} by life stage.
stages.note: "Lengths: {{ lengths.label }}. Share: of the measured animals."
stages.range: >-
  {% if not stage %}Other{% elif stage.at_least is none %}<{{ stage.below | given }}
  {% elif stage.below is none %}≥{{ stage.at_least | given }}
  {% else %}{{ stage.at_least | given }} to <{{ stage.below | given }}{% endif %}
stages.none: In no stage

paired.caption: Wilcoxon signed-rank tests of the catch of {{ species }} on gear types fished together{{ ", regardless of life stage" if stage }}.
paired.note: >-
  Pairs: {{ sets }} that fished both types. n: those whose two catches differed. Z is positive where type A ranked higher.

steps.caption: >-
  {{ {"forward": "Forward selection", "backward": "Backward elimination", "aic": "Stepwise selection by AIC"}[model.selection] }}
  for the {{ component.label }} model of
  {% if component.name == "binomial" %}the proportion of positive {{ sets }}{% elif component.name == "positive" %}CPUE in the positive {{ sets }}{% else %}catch{% endif %}.
steps.note: >-
  Bold marks the {{ "term that entered" if model.selection == "forward" else "change made" }} at each step. DF: residual degrees of freedom.
  {% if model.is_delta and model.selection == "forward" %}%DIFF: percent reduction in deviance/DF from the null model.
  DELTA%: gain in %DIFF over the step’s base model.{% endif %}
  χ² and p: likelihood-ratio test against the base model.
  {% if component.name == "positive" and model.family == "delta-lognormal" %}The deviance is the residual sum of squares.{% endif %}
  {% if model.family in ["negative-binomial", "tweedie"] %}Each model has its own dispersion, so deviances are not comparable between rows.{% endif %}
  {% if component.year_appended %}Year did not enter, and was added to give an index.{% endif %}
  {% if barred %}†: not admitted, because {{ barred | listed("or") }}.{% endif %}
steps.term: >-
  {% if not step.term %}{{ "Full model" if step.base else "Null model" }}
  {% else %}{% if adds and drops %}{{ "− " if step.drops else "+ " }}{% endif %}{{ term }}{{ " †" if step.barred }}{% endif %}
steps.group: >-
  Step {{ step.step }}: {{ "changes to" if adds and drops else "added to" if adds else "dropped from" }} {{ base or "the null model" }}
steps.final: "{{ 'Fixed terms of the final model' if random else 'Final model' }}: {{ formula }}"

mixed.caption: Models with a random year interaction.
mixed.note: >-
  Bold marks the model used. Variance: of the random intercepts. −2 LL: minus twice the
  {% for label, kind in kinds.items() %}{{ {"likelihood": "log likelihood", "restricted": "restricted log likelihood", "pseudo": "restricted log pseudo-likelihood"}[kind] }}
  ({{ label }}){{ loop | then }}{{ "." if loop.last }} {% endfor %}
  {% if "pseudo" in kinds.values() %}Pseudo-likelihood AICs are not strictly comparable between models; they are compared here to follow earlier practice.{% endif %}

tests.caption: Type 3 Wald tests of the terms in the final {{ "models" if model.is_delta else "model" }}.
tests.note: Each term is tested with all the others in the model.

final.caption: Fit statistics of the final {{ "models" if model.is_delta else "model" }}.
final.note: >-
  Observations: {{ sets }} in the fit{{ ", or events/trials cells for the binomial model" if model.is_delta and conventions.binomial_rows == "cells" }}.
  DF: residual degrees of freedom. Scale: the dispersion{{ ", which for the lognormal model is the residual variance" if model.family == "delta-lognormal" }}.
  {% if kinds %}−2 LL: minus twice the
  {% for label, kind in kinds.items() %}{{ {"likelihood": "log likelihood", "restricted": "restricted log likelihood", "pseudo": "restricted log pseudo-likelihood"}[kind] }}
  ({{ label }}){{ loop | then }}{{ "." if loop.last }} {% endfor %}{% endif %}

families.caption: Errors in predicting CPUE under five-fold cross-validation, by error distribution.
families.note: >-
  Bold marks the family used for the index. RMSE: root mean square error. MAE: mean absolute error. Both are in {{ units }}.
  Difference: in RMSE, from the family used. SE: its standard error over {{ sets }}.
  Bias: mean prediction against mean observation.
families.not-counts: the catches are not whole numbers

index.caption: >-
  Nominal CPUE and standardized index of {{ species }} by year{% if analysis.data.units %}, in {{ units }}{% else %} ({{ units }}){% endif %}.
index.note: >-
  Positive: {{ sets }} with a catch. Nominal: mean CPUE of the year’s {{ sets }}.
  {% if report.nominal_cv == "sd" %}Nominal SD/mean: the standard deviation among {{ sets }} over that mean.
  {% else %}Nominal CV: its standard error over that mean.{% endif %}
  CV: {{ "bootstrap " if model.bootstrap }}coefficient of variation of the index.
  LCL and UCL: its lower and upper {{ confidence }} confidence limits.
  {% if report.scale != "absolute" %}Relative index: the index over its {{ "mean" if report.scale == "mean" else "maximum" }}.{% endif %}
  {% if with_cv | length < sampled | length %}A dash marks a value that cannot be estimated.{% endif %}

comparison.caption: The standardized indices side by side, each with its CV.
comparison.note: >-
  The indices are in {{ all_units | listed("or") }}. 
  {% if gaps %}A dash marks a year that has no estimate, and a blank a year that was not analyzed.{% endif %}

checks.caption: Checks of fitness for use.
checks.note: >-
  A flag marks evidence to weigh, and is no verdict on the index.
  {% if withheld_years %}The fewest positive {{ sets }}, the years without catch, and the highest CV leave out the withheld years.{% endif %}
  Pearson χ²/DF measures overdispersion{{ ', on ' ~ sets ~ ' pooled by the model’s terms' if model.is_delta }}.
  The QQ correlation measures normality, and p is from the Shapiro–Wilk test.
  The single {{ set }} is the most influential of ten that were screened and left out in turn, in years with two or more positive {{ sets }}.
  {% if checks.values() | map(attribute="figure") | reject("finite") | list %}A dash marks a check that cannot be computed.{% endif %}
