"""What may be shown of what a method adds to an index. For `result.parts[NAME]`, NAME.py may define:

view(evidence, result, disclosure)  a frozen dataclass; without one, nothing of the part is published
further_sets(part)                  a Survey of other sets that its tables describe, for `guard.sets_of_part`
set_weights(part, result)           for an index without a model, the weights of its mean of each year's sets
stored(view)                        what an archive keeps in parts.json; by default the whole view
compared(stored)                    the texts that two revisions are compared by, each under its subject
"""
