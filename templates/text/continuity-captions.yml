# The phrases of the comparison with an earlier index. continuity-index.md gathers its paragraphs.

earlier: >-
  {% if previous.archived %}
  {% if previous.revision %}revision {{ previous.revision }}{% else %}the archived version{% endif %}
  {% if previous.number %}of {{ previous.number }}{% endif %}
  {% else %}the previously published index{% endif %}

table.caption: >-
  {% if several %}{{ title | capital }}: the{% else %}The{% endif %} present index beside {{ earlier }}.
table.note: >-
  The present index is in {{ units }}; the earlier one is as it was
  {{ "archived" if previous.archived else "published" }}. Each scaled index is divided by its own mean over
  {{ comparison.shared | years }}. The change is that of the scaled index. A dash marks a missing value.
  {% if previous.withheld %}W: withheld as confidential.{% endif %}

figure.caption: >-
  {% if several %}{{ title | capital }}: the{% else %}The{% endif %} present index and {{ earlier }}, each
  divided by its mean over the years that they share.
figure.alt: >-
  Line chart of two scaled indices by year. The present index is highest in {{ new.high_year }}
  ({{ new.high | significant }}) and lowest in {{ new.low_year }} ({{ new.low | significant }}). The earlier
  index is highest in {{ old.high_year }} ({{ old.high | significant }}) and lowest in {{ old.low_year }}
  ({{ old.low | significant }}).
figure.present: Present index
figure.earlier: "{{ earlier | capital }}"
figure.axis: Scaled index
