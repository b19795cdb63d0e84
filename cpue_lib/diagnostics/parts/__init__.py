"""Evidence on what a method adds to an index. For `result.parts[NAME]`, NAME.py may define:

evidence(part, result, disclosure)    anything; by default the part itself
checks(evidence, result, disclosure)  further checks of fitness for use, by name
"""
