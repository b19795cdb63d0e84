"""A paper's generated Markdown, as a reader meets it."""

import re
from collections import Counter

from cpue_lib.files import project_defaults

LABEL = r"((?:tbl|fig|eq)-[a-z0-9-]*[a-z0-9])"


def plain(markdown):
    return " ".join(re.sub(r"\\(\W)", r"\1", markdown.replace("\\,", "")).split())


def words(paper, *names, index=None):
    return plain(" ".join(paper.text(name, index) for name in names))


def whole(paper, appendix=False):
    """The sections of the starter paper, in its order."""
    names = ["summary", "introduction", "data", "methods", "results", *["appendix"] * appendix]
    return "\n\n".join(f"# {name.title()}\n\n{paper.text(name)}" for name in names)


def labels(text):
    return re.findall(rf"\{{#{LABEL}", text)


def dangling(text):
    """What is cited and absent, what is shown and never cited, and what is shown twice."""
    shown, cited = Counter(labels(text)), set(re.findall(f"@{LABEL}", text))
    sources = set(re.findall(r"(?<!\\)@([a-z]+\d{4})", text))
    library = "".join(path.read_text("utf-8") for path in (project_defaults() / "templates").glob("*.bib"))
    return [
        *(cited - shown.keys()),
        *(label for label in shown if label not in cited and not label.startswith("eq")),
        *(label for label, times in shown.items() if times > 1),
        *(source for source in sources if f"{{{source}," not in library),
    ]


def sentences(text):
    """The running text, without tables, figures and warnings, and with REF and MATH for those."""
    text = re.sub(r"^::: \{(#tbl-|\.cpue-warning).*?^:::$", "", text, flags=re.DOTALL | re.MULTILINE)
    text = re.sub(r"^(:::|#|!\[|\$\$).*$", "", text, flags=re.MULTILINE)
    text = re.sub(r" \[[^]]*@[a-z]+\d{4}\]", "", text)
    text = re.sub(r"\$[^$]+\$", "MATH", re.sub(f"@{LABEL}", "REF", text))
    return [found for found in re.split(r"\.(?: |$)", plain(text)) if found]
