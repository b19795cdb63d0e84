zero_boundary.check: Share of {{ sets }} whose probability of an extra zero is 0 or 1
zero_boundary.figure: "{{ figure | percent }}"
zero_boundary.threshold: any
zero_boundary.flag: a zero part at its boundary
