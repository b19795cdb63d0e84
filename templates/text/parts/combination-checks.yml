member_correlation.check: Lowest correlation between two members
member_correlation.figure: "{{ figure | fixed(2) }}"
member_correlation.threshold: below {{ threshold | given }}
member_correlation.flag: members that conflict

member_overlap.check: Fewest years that a member shares with the others
member_overlap.figure: "{{ figure | amount }}"
member_overlap.threshold: below {{ threshold | given }}
member_overlap.flag: little overlap between members

members_share_sets.check: Pairs of members that share records
members_share_sets.figure: "{{ figure | amount }}"
members_share_sets.threshold: any
members_share_sets.flag: members that share records
