unsampled_strata.check: Years that missed a stratum
unsampled_strata.figure: "{{ figure | amount }}"
unsampled_strata.threshold: any
unsampled_strata.flag: strata without {{ sets }}

single_strata.check: Years with a stratum of one observation
single_strata.figure: "{{ figure | amount }}"
single_strata.threshold: any
single_strata.flag: strata with one observation
