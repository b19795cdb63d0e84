cpue-format: 1

project:
  type: default
  output-dir: _output
  render: ["**/*.qmd", "!templates/", "!archives/", "!tests/"]

# Set here what all papers of the project share. A paper's front matter overrides it.
sedar:
  publisher: SEDAR, North Charleston, SC
  floats: text # or "end", to gather the tables and figures after the references
  # The pre-dissemination notice on the cover. Replace it with your agency's official wording.
  notice: >-
    This working paper is circulated so that it can be reviewed before dissemination. It has not been
    formally released, and it states no finding or policy of any agency.

lang: en-US
date-format: iso
bibliography: [templates/references.bib]
csl: templates/author-date.csl
link-citations: true
number-sections: true

execute:
  echo: false
  warning: false
  daemon: false # a kernel that is kept alive would keep the figure format of the last render

filters:
  - {at: pre-ast, path: templates/filters/arrange.lua}
  - {at: pre-ast, path: templates/filters/notices.lua}
  - {at: pre-ast, path: templates/filters/cover.lua}
  - {at: pre-ast, path: templates/filters/accessible.lua}
  - {at: post-render, path: templates/filters/finish.lua}

format:
  typst:
    template: templates/paper.typ
    citeproc: true
    pdf-standard: ua-1
    fig-format: svg
  html:
    template: templates/paper.html
    css: templates/paper.css
    theme: none
    minimal: true
    embed-resources: true
    html-math-method: mathml
    toc: true
    fig-format: svg
  docx:
    reference-doc: templates/reference.docx
    fig-format: png
