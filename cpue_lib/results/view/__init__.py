"""The public view: all that a paper, an archive, a comparison or a site may show, and nothing else.

Each module holds the frozen classes of one subject, and the function that fills them from complete results.
"""
