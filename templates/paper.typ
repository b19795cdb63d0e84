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
#let margins = (x: 1in, top: 1in, bottom: 0.9in)
#set page(
  paper: $if(cover.typst-paper)$$cover.typst-paper$$else$"us-letter"$endif$,
  margin: margins,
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
// Tables and figures do not float, so none leaves its section or parts a footnote from its marker.
// A table breaks across pages only if it would fill most of one.
#let (float-spacing, most-unbroken) = (17pt, 0.8)
#let placed-table(it, breakable: auto) = block(width: 100%, spacing: float-spacing, {
  let whole = with-caption(it, it.body)
  if breakable != auto { block(breakable: breakable, whole) } else {
    layout(room => block(breakable: measure(whole, width: room.width).height > most-unbroken * room.height, whole))
  }
})
// A figure that is too tall for the page is made smaller.
#let placed-figure(it, ratio: 1) = block(width: 100%, spacing: float-spacing, breakable: false, layout(room => {
  let height(body) = measure(body, width: room.width).height
  let ratio = calc.min(ratio, (room.height - height(it.caption) - 8pt) / calc.max(height(it.body), 1pt))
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

// Filling the pages. What does not fit would leave a gap, so the pages are first added up from the heights of
// their pieces. To close a gap, figures are made a little smaller, or a table of over half a page breaks.
// The sums are estimates, and force no page break.
#let smallest-ratio = 0.78 // of a figure's own size
#let widest-gap = 0.4 // of a page
#let sum-error = 12pt

// A `set` rule of the author's holds all that follows it, which may include page breaks.
#let starts-page(it) = {
  let styled = it.at("child", default: []).at("children", default: ())
  it.func() == pagebreak or styled.any(each => each.func() in (pagebreak, parbreak)) or (
    it.at("children", default: ()).any(starts-page)
  )
}
#let kind-of(it) = {
  let kind = if it.func() == figure { it.at("kind", default: none) }
  if kind in ("quarto-float-tbl", "quarto-float-fig") { kind.slice(-3) } else if starts-page(it) { "page" } else { "text" }
}
#let is-float(piece) = piece.kind in ("tbl", "fig")

// The body as runs of text, tables, figures and page breaks, with their heights. `picture` is what can shrink.
#let pieces(body, width) = {
  let height(body) = measure(body, width: width).height
  let (found, run) = ((), ())
  for child in body.children + (pagebreak(weak: true),) {
    let kind = kind-of(child)
    if kind == "text" { run.push(child); continue }
    if run.any(each => each not in ([ ], parbreak())) {
      found.push((kind: "text", body: run.join(), height: height(run.join()) + float-spacing, picture: 0pt))
    }
    let (content, caption) = if kind == "page" { (none, none) } else { (child.body, child.at("caption", default: none)) }
    let rest = if caption != none { height(text(10pt)[Figure A00. #caption.body]) + 7pt + float-spacing } else { 0pt }
    let picture = if kind == "fig" { height(content) } else { 0pt }
    found.push((kind: kind, body: child, height: height(content) + rest, picture: picture))
    run = ()
  }
  found.slice(0, -1)
}

#let set-piece(piece, ratio: 1, breakable: false) = if not is-float(piece) { piece.body } else {
  show figure.where(kind: "quarto-float-fig"): placed-figure.with(ratio: ratio)
  show figure.where(kind: "quarto-float-tbl"): placed-table.with(breakable: breakable)
  piece.body
}

// How large the figures must be made for the pieces to fit into the room.
#let ratio-for(room, ..pieces) = {
  let total(key) = pieces.pos().map(each => each.at(key)).sum()
  1 - (total("height") - room) / calc.max(total("picture"), 0.01pt)
}

// Squeezing a piece in is no gain if it leaves a small one alone on the next page.
#let would-strand(piece, following, room) = following.len() == 2 and following.all(is-float) and (
  ratio-for(room, ..following) < smallest-ratio and following.first().height < calc.min(room / 2, room - piece.height)
)

#let filled(body) = context {
  let room = page.height - margins.top - margins.bottom + float-spacing - sum-error
  let all = pieces(body, page.width - 2 * margins.x)
  let (on-page, used) = ((), 0pt)
  for (number, piece) in all.enumerate() {
    let excess = used + piece.height - room
    let picture = (on-page + (piece,)).map(each => each.picture).sum()
    let ratio = ratio-for(room, (height: used + piece.height, picture: picture))
    let following = all.slice(number + 1, calc.min(number + 3, all.len()))
    if excess <= 0pt and piece.kind != "page" {
      on-page.push(piece)
      used += piece.height
    } else if is-float(piece) and ratio >= smallest-ratio and not would-strand(piece, following, room) {
      for each in on-page + (piece,) { set-piece(each, ratio: ratio) }
      (on-page, used) = ((), room)
    } else {
      for each in on-page { set-piece(each) }
      let closes-gap = piece.height > room / 2 and room - used > widest-gap * room
      if piece.kind == "text" or (piece.kind == "tbl" and (closes-gap or piece.height > most-unbroken * room)) {
        set-piece(piece, breakable: true)
        (on-page, used) = ((), room * calc.fract(excess / room) + sum-error)
      } else {
        let heading = if on-page != () and on-page.last().height < 3 * float-spacing { on-page.last().height }
        (on-page, used) = ((piece,), piece.height + if is-float(piece) and heading != none { heading } else { 0pt })
      }
    }
  }
  for each in on-page { set-piece(each) }
}
$for(header-includes)$
$header-includes$
$endfor$
$for(include-before)$
$include-before$
$endfor$

#show: filled
$body$
$for(include-after)$

$include-after$
$endfor$
