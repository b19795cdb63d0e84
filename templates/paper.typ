// The PDF's page design. Pandoc fills in what stands between dollar signs.
$definitions.typ()$

#let accent = rgb("#17405c")
#let muted = luma(80)
#let horizontalrule = line(length: 100%, stroke: 0.4pt)
// Quarto's output expects these.
#let (equation-numbering, callout-numbering) = ("(1)", "1")
#let subfloat-numbering(parent, child) = numbering("1a", parent, child)
#let (theorem-inherited-levels, theorem-numbering) = (0, place => "1.1")
#let theorem-render(prefix: none, title: "", full-title: auto, body) = [#strong(full-title). #body]

#set document(
  title: $cover.typst-title$,
  author: $cover.typst-authors$,
  date: $cover.typst-date$,
)
#set text(font: ($if(cover.font)$$cover.typst-font$, $endif$"Libertinus Serif",))
#set text(size: 11pt, lang: "$cover.language$", hyphenate: false)
#set par(justify: true, leading: 0.62em, spacing: 1.05em)
#set math.equation(alt: "Equation") if sys.version >= version(0, 14, 0)
#show link: set text(fill: accent)
// A word too long for any column may break anywhere.
#show regex("\\S{32,}"): word => word.text.clusters().join(h(0pt))

#let simulated = $if(cover.simulated)$text(fill: rgb("#a02c00"), weight: "bold")[$cover.simulated$]$else$none$endif$
#set page(
  paper: $if(cover.typst-paper)$$cover.typst-paper$$else$"us-letter"$endif$,
  margin: (x: 1in, top: 1in, bottom: 0.9in),
  header: context {
    set text(size: 9pt, fill: muted)
    if here().page() == 1 { align(center, simulated) } else [$cover.number$ #h(1fr) #simulated]
  },
  footer: context if here().page() > 1 { align(center, text(size: 9.5pt, counter(page).display("1"))) },
)

#set heading(numbering: $if(section-numbering)$"1.1.1"$elseif(number-sections)$"1.1.1"$else$none$endif$)
#show heading: set text(fill: accent)
#show heading: set par(justify: false)
#show heading: set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 1): set text(size: 14pt)
#show heading.where(level: 2): set text(size: 12pt)
#show heading.where(level: 3): set text(size: 11pt, style: "italic")

#set table(stroke: none, inset: (x: 4pt, y: 2.5pt))
#show table: set par(justify: false, leading: 0.45em)
#show table: set text(size: 9.5pt, number-width: "tabular")
// An image that is wider than its page or its panel is made smaller.
#show image: it => if it.width == auto or it.width.ratio != 0% { it } else {
  layout(room => scale(calc.min(room.width / it.width.length.to-absolute(), 1) * 100%, reflow: true, it))
}
#show figure: set block(breakable: true)
#show figure.caption: it => {
  set text(size: 10pt)
  set par(leading: 0.5em)
  let name = if it.numbering != none { strong[#it.supplement #context it.counter.display(it.numbering). ] }
  block(width: 100%, align(left, name + it.body))
}
#let with-caption(it, body) = {
  let above = it.caption != none and it.caption.position == top
  if above { block(sticky: true, below: 0.7em, it.caption) }
  block(width: 100%, below: 0.6em, align(center, body))
  if not above { it.caption }
}
// Tables and figures stay where they are written, so none leaves its section or parts a footnote from its
// marker. A table breaks across pages only if it would fill most of one.
#let placed-table(it) = block(width: 100%, spacing: 1.6em, layout(room => {
  let whole = with-caption(it, it.body)
  block(breakable: measure(whole, width: room.width).height > 0.8 * room.height, whole)
}))
// A figure that is too tall for the page is made smaller.
#let placed-figure(it) = block(width: 100%, spacing: 1.6em, breakable: false, layout(room => {
  let height(body) = measure(body, width: room.width).height
  let ratio = (room.height - height(it.caption) - 8pt) / calc.max(height(it.body), 1pt)
  with-caption(it, if ratio < 1 { scale(ratio * 100%, reflow: true, block(width: room.width, it.body)) } else { it.body })
}))
// Without a label, a table or image keeps its caption and gets no number.
#show figure.where(kind: table).or(figure.where(kind: image)): set figure(numbering: none)
#show figure.where(kind: "quarto-float-tbl"): placed-table
#show figure.where(kind: "quarto-float-fig"): placed-figure
#show <refs>: set par(justify: false, hanging-indent: 1.5em, spacing: 0.8em)
#show <refs>: set text(size: 10pt)

// The parts of the cover and the title page, which filters/cover.lua names.
#let centred(body, above: 0.8em, ..style) = block(width: 100%, above: above, {
  set par(justify: false)
  align(center, text(..style, body))
})
#let part = (
  cover-title: body => { v(1.1in); centred(body, size: 21pt, weight: "bold", fill: accent) },
  cover-authors: body => centred(body, above: 0.5in, size: 14pt),
  cover-number: body => centred(body, above: 0.7in, size: 22pt, weight: "bold"),
  cover-dates: body => { centred(body, above: 0.35in, size: 12pt); v(1fr) },
  cover-notice: body => block(stroke: (y: 0.5pt + accent), inset: (y: 10pt), width: 100%, emph(body)),
  cover-citation: body => block(above: 0.35in, { set par(justify: false); body }),
  page-workshop: body => centred(smallcaps(body), size: 11pt, fill: muted),
  page-title: body => centred(body, above: 1.2em, size: 16pt, weight: "bold", fill: accent),
  page-authors: body => centred(body, above: 1.3em, size: 12pt),
  page-affiliations: body => centred(body, size: 10pt, style: "italic"),
  page-date: body => centred(body, above: 1.1em, size: 11pt),
  page-draft: body => centred(body, above: 1.1em, weight: "bold"),
  provenance: body => { set text(size: 9pt); set par(justify: false); block(breakable: false, body) },
)
$for(header-includes)$
$header-includes$
$endfor$
$for(include-before)$
$include-before$
$endfor$

$body$
$for(include-after)$

$include-after$
$endfor$
