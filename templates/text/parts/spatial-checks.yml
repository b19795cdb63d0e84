gradient.check: Largest gradient of the log likelihood
gradient.figure: "{{ '<0.0001' if figure < 0.0001 else figure | significant(2) }}"
gradient.threshold: above {{ threshold | given }}
gradient.flag: a gradient that is not close to zero

hessian.check: "Positive-definite Hessian: least eigenvalue in the fields’ parameters"
hessian.figure: "{{ figure | significant }}"
hessian.threshold: below {{ threshold | given }}
hessian.flag: a Hessian that is singular or nearly so

field_at_zero.check: Variances of fields at zero
field_at_zero.figure: "{{ figure | amount }}"
field_at_zero.threshold: any
field_at_zero.flag: a field whose variance went to zero

short_range.check: Shortest range, against the mesh’s spacing
short_range.figure: "{{ figure | significant }} km"
short_range.threshold: below {{ threshold | significant }} km
short_range.flag: a range shorter than the mesh’s spacing

long_range.check: Longest range, against the survey’s extent
long_range.figure: "{{ figure | significant }} km"
long_range.threshold: above {{ threshold | significant }} km
long_range.flag: a range beyond the survey’s extent

far_cells.check: Largest share of a year’s index from cells over {{ parts.spatial.far | given }} km from any {{ set }}
far_cells.figure: "{{ figure | percent }}"
far_cells.threshold: above {{ (100 * threshold) | given }}%
far_cells.flag: a large share of the index from cells far from any {{ set }}

far_cells_in_year.check: The same, from any {{ set }} of that year
far_cells_in_year.figure: "{{ figure | percent }}"
far_cells_in_year.threshold: above {{ (100 * threshold) | given }}%
far_cells_in_year.flag: a large share of a year’s index from cells far from that year’s {{ sets }}
