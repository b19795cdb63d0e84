smooth_knots.check: Largest share of its possible DF that a smooth used
smooth_knots.figure: "{{ figure | percent }}"
smooth_knots.threshold: above {{ (100 * threshold) | given }}%
smooth_knots.flag: a smooth that may need more knots
