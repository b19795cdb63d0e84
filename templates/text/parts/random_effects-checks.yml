zero_variances.check: Random effects with a variance at zero
zero_variances.figure: "{{ figure | amount }}"
zero_variances.threshold: any
zero_variances.flag: a variance at zero

random_levels.check: Fewest levels of a random effect
random_levels.figure: "{{ figure | amount }}"
random_levels.threshold: below {{ threshold }}
random_levels.flag: a random effect with few levels
