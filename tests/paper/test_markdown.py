import json
import random
import string

import pypandoc

from cpue_lib.paper.markdown import attribute, code, escape


def texts():
    pick = random.Random(1)
    parts = [*string.punctuation, "a", "1", " ", "...", "--", "1.", "é", "&amp;", "@tbl-a", "a.b", "<b>"]
    found = (" ".join("".join(pick.choices(parts, k=pick.randint(1, 8))).split()) for _ in range(400))
    return [text for text in found if text]


def paragraphs(pieces):
    blocks = json.loads(pypandoc.convert_text("\n\n".join(pieces), "json", "markdown-implicit_figures"))[
        "blocks"
    ]
    assert {block["t"] for block in blocks} == {"Para"}
    return [block["c"] for block in blocks]


def test_escaped_text_reads_back_as_the_same_plain_text():
    for text, inlines in zip(texts(), paragraphs(map(escape, texts())), strict=True):
        assert "".join({"Space": " ", "Str": inline.get("c")}[inline["t"]] for inline in inlines) == text


def test_code_and_attributes_read_back_the_same():
    pieces = [f"x {code(text)}![](a.png){{alt={attribute(text)}}}" for text in texts()]
    for text, (_, _, span, image) in zip(texts(), paragraphs(pieces), strict=True):
        assert span["c"][1] == text
        assert image["c"][0][2] == [["alt", text]]
