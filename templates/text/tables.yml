# Captions (Markdown), and notes and cells (plain text), of the tables.
of-indices: >-
  {{ caption }}
  {% if titles %}{{ titles | agree("Index", "Indices") }}: {{ titles | listed }}.{% endif %}
withheld: >-
  W: withheld, because it describes fewer than three vessels or would let such a value be worked out.
failed: "Not fitted: {{ why }}"

sets.caption: >-
  {% if has_model %}Account of the {{ sets }}, from the data to the models.
  {% else %}Account of the {{ sets }}, from the data to the index.
  {% endif %}
sets.note: >-
  Steps were applied in this order, and each {{ set }} is counted under the first that removed it.
sets.read: >-
  {% if source %}Read from {{ source }}
  {% else %}Read from the data
  {% endif %}
sets.total: All surveys
# A rule may name a vessel, so a confidential paper prints only its reason.
sets.reason: >-
  {% if kind == "missing" %}No value for {{ label }}
  {% elif kind == "no level" %}In no level of {{ label }}
  {% elif kind == "unmeasured" %}Unmeasured animals
  {% elif gives == "reason" %}{{ subject | capital }}
  {% elif gives == "reason, survey" %}{{ subject | capital }} (in {{ survey }})
  {% elif gives == "reason, rule" %}{{ subject | capital }} (kept: {{ rule }})
  {% elif gives == "reason, survey, rule" %}{{ subject | capital }} (kept in {{ survey }}: {{ rule }})
  {% elif gives == "reason, rule, blanks" %}{{ subject | capital }} (kept: {{ rule }}; {{ undecided | amount }} lacked a value for this)
  {% else %}{{ subject | capital }} (kept in {{ survey }}: {{ rule }}; {{ undecided | amount }} lacked a value for this)
  {% endif %}
sets.kept: Used in the analysis

frequencies.caption: "{{ sets | capital }} and catch rates of {{ species }} by level of each explanatory variable."
frequencies.note: >-
  Share: of all {{ sets }}. Positive: {{ sets }} with a catch. Nominal CPUE: the mean of all the level’s {{ sets }}, in {{ units }}.
  {% if any_continuous %}Continuous variables are grouped for display only.{% endif %}
frequencies.all: All levels

lengths.caption: "{{ lengths.label }} of measured {{ species }} by year."
lengths.note: >-
  SD: standard deviation.
  {% if lengths.partial %}All: the years shown.{% endif %}

stages.caption: Measured {{ species }} by life stage.
stages.note: "Lengths: {{ lengths.label }}. Share: of the measured animals."
stages.range: >-
  {% if not stage %}Other
  {% elif stage.at_least is none %}<{{ stage.below | given }}
  {% elif stage.below is none %}≥{{ stage.at_least | given }}
  {% else %}{{ stage.at_least | given }} to <{{ stage.below | given }}
  {% endif %}
stages.none: In no stage

paired.caption: >-
  {% if stage %}Wilcoxon signed-rank tests of the catch of {{ species }} on gear types fished together, regardless of life stage.
  {% else %}Wilcoxon signed-rank tests of the catch of {{ species }} on gear types fished together.
  {% endif %}
paired.note: >-
  Pairs: {{ sets }} that fished both types. n: those whose two catches differed. Z is positive where type A ranked higher.

steps.caption: >-
  {% if model.selection == "forward" %}Forward selection
  {% elif model.selection == "backward" %}Backward elimination
  {% else %}Stepwise selection by AIC
  {% endif %}
  for the {{ component.label }} model of
  {% if component.name == "binomial" %}the proportion of positive {{ sets }}.
  {% elif component.name == "positive" %}CPUE in the positive {{ sets }}.
  {% elif component.name == "zero" %}extra zeros.
  {% else %}catch.
  {% endif %}
steps.note: >-
  {% if model.selection == "forward" %}Bold marks the term that entered at each step.
  {% else %}Bold marks the change made at each step.
  {% endif %}
  DF: residual degrees of freedom.
  {% if ranks_by_deviance %}%DIFF: percent reduction in deviance/DF from the null model. DELTA%: gain in %DIFF over the step’s base model.{% endif %}
  χ² and p: likelihood-ratio test against the base model.
  {% if component.label == "lognormal" %}The deviance is the residual sum of squares.{% endif %}
  {% if count_variance %}Each model has its own dispersion, so deviances are not comparable between rows.{% endif %}
  {% if component.year_appended %}Year did not enter, and was added to give an index.{% endif %}
  {% if barred %}†: not admitted, because {{ barred | listed("or") }}.{% endif %}
steps.term: >-
  {% if step.term %}
  {% if adds and drops %}{{ "−" if step.drops else "+" }}{% endif %}
  {{ term }}
  {% elif step.base %}Full model
  {% else %}Null model
  {% endif %}
  {% if step.barred %}†{% endif %}
steps.group: >-
  Step {{ step.step }}:
  {% if adds and drops %}changes to
  {% elif adds %}added to
  {% else %}dropped from
  {% endif %}
  {{ base or "the null model" }}
steps.final: >-
  {% if random %}Fixed terms of the final model: {{ formula }}
  {% else %}Final model: {{ formula }}
  {% endif %}

mixed.caption: Models with a random year interaction.
mixed.note: >-
  Bold marks the model used. Variance: of the random intercepts. −2 LL: minus twice the
  {% for label, kind in kinds.items() %}
  {% if kind == "likelihood" %}log likelihood
  {% elif kind == "restricted" %}restricted log likelihood
  {% else %}restricted log pseudo-likelihood
  {% endif %}
  ({{ label }}){{ loop | then(".") }}
  {% endfor %}
  {% if "pseudo" in kinds.values() %}Pseudo-likelihood AICs are not strictly comparable between models; they are compared here to follow earlier practice.{% endif %}

tests.caption: Type 3 Wald tests of the terms in the final {{ components | agree("model", "models") }}.
tests.note: >-
  Each term is tested with all the others in the model.
  {% if nested_factors %}A dash marks a term that cannot be tested, because one factor is nested in another.{% endif %}

final.caption: Fit statistics of the final {{ components | agree("model", "models") }}.
final.note: >-
  Observations: {{ sets }} in the fit.
  {% if structure == "delta" and binomial_rows != "sets" %}For the binomial model they are events/trials cells.{% endif %}
  {% if model_kind == "linear" %}DF: residual degrees of freedom.
  {% else %}DF: residual degrees of freedom, less the effective DF of smooths and random effects.
  {% endif %}
  Scale: the dispersion.
  {% if model.family == "delta-lognormal" %}For the lognormal model it is the residual variance.{% endif %}
  {% if kinds %}−2 LL: minus twice the{% endif %}
  {% for label, kind in kinds.items() %}
  {% if kind == "likelihood" %}log likelihood
  {% elif kind == "restricted" %}restricted log likelihood
  {% else %}restricted log pseudo-likelihood
  {% endif %}
  ({{ label }}){{ loop | then(".") }}
  {% endfor %}

aside.caption: Levels set aside from the {{ component.label }} model.
aside.note: >-
  In each of these levels, every {{ set }} or no {{ set }} had a catch.
  {% if later %}†: of the {{ sets }} that were left after other levels had been set aside.{% endif %}
aside.catch: >-
  {% if level.positive %}All
  {% else %}None
  {% endif %}
  {% if not level.at_once %}†{% endif %}

families.caption: Errors in predicting CPUE under five-fold cross-validation, by error distribution.
families.note: >-
  Bold marks the family used for the index. RMSE: root mean square error. MAE: mean absolute error. Both are in {{ units }}.
  Difference: in RMSE, from the family used. SE: its standard error over {{ sets }}.
  Bias: mean prediction against mean observation.
families.not-counts: the catches are not whole numbers

index.caption: >-
  {% if not has_sets %}{{ index_name | capital }} of {{ species }} by year ({{ units }}).
  {% elif units_given %}Nominal CPUE and {{ index_name }} of {{ species }} by year, in {{ units }}.
  {% else %}Nominal CPUE and {{ index_name }} of {{ species }} by year ({{ units }}).
  {% endif %}
index.note: >-
  {% if has_sets %}
  Positive: {{ sets }} with a catch. Nominal: mean CPUE of the year’s {{ sets }}.
  {% if report.nominal_cv == "sd" %}Nominal SD/mean: the standard deviation among {{ sets }} over that mean.
  {% else %}Nominal CV: its standard error over that mean.
  {% endif %}
  {% endif %}
  {% if resampling %}CV: bootstrap coefficient of variation of the index.
  {% else %}CV: coefficient of variation of the index.
  {% endif %}
  LCL and UCL: its lower and upper {{ confidence }} confidence limits.
  {% if scaled_by %}Relative index: the index over its {{ scaled_by }}.{% endif %}
  {% if with_cv | length < shown | length %}A dash marks a value that cannot be estimated.{% endif %}

comparison.caption: The indices side by side, each with its CV.
comparison.note: >-
  The indices are in {{ all_units | listed("or") }}. 
  {% if gaps %}A dash marks a year that has no estimate, and a blank a year that was not analyzed.{% endif %}

checks.caption: Checks of fitness for use.
checks.note: >-
  A flag marks evidence to weigh, and is no verdict on the index.
  {% if undescribed_years %}Checks of single years and {{ sets }}, and of the nominal scale, leave out the withheld years.{% endif %}
  {% if "dispersion" in checks %}
  {% if structure == "delta" %}Pearson χ²/DF measures overdispersion, on {{ sets }} pooled by the model’s terms.
  {% else %}Pearson χ²/DF measures overdispersion.
  {% endif %}
  The QQ correlation measures normality, and p is from the Shapiro–Wilk test.
  {% endif %}
  {% if "nearly_confounded" in checks %}A variance inflation of 1 means that no variable’s sampling varied with year.{% endif %}
  {% if "thin_level" in checks %}
  A thin level has under five positive {{ sets }}, or under a tenth of the {{ sets }} of its factor’s average level.
  The {{ sets }} and levels likeliest to matter were left out in turn, and the year that changed most is in brackets.
  {% endif %}
  {% if any_check_blank %}A dash marks a check that cannot be computed.{% endif %}
  {% if totals_withheld %}W: withheld, like the number of {{ sets }}.{% endif %}
