"""What a paper prints of what a method adds to an index. For `view.parts[NAME]`, NAME.py may define:

facts(part, view)  the values for its sentences; by default the part's view itself
TABLES             functions of (view, words), by the table's name
FIGURES            functions of (view), by the figure's name
"""
