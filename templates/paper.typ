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
// their pieces. To close a gap, figures are made a little smaller, a figure and a table that stand together
// change places, or a table of over half a page breaks. The sums are estimates, and force no page break.
#let (smallest-ratio, widest-gap, sum-error) = (0.78, 0.4, 12pt)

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
#let is-float(piece) = piece != none and piece.kind in ("tbl", "fig")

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

#let set-piece(piece, ratio: 1) = if not is-float(piece) { piece.body } else {
  show figure.where(kind: "quarto-float-fig"): placed-figure.with(ratio: ratio)
  show figure.where(kind: "quarto-float-tbl"): placed-table.with(breakable: piece.at("breaks", default: false))
  piece.body
}

#let filled(body) = context {
  let room = page.height - margins.top - margins.bottom + float-spacing - sum-error
  // How large the figures may be if the pieces are to join those on the page.
  let ratio-for(on-page, used, ..more) = {
    let excess = used + more.pos().map(each => each.height).sum() - room
    1 - excess / calc.max((on-page + more.pos()).map(each => each.picture).sum(), 0.01pt)
  }
  let fits(on-page, used, ..more) = ratio-for(on-page, used, ..more) >= smallest-ratio
  let (waiting, on-page, used) = (pieces(body, page.width - 2 * margins.x), (), 0pt)
  while waiting != () {
    let next = 0
    if is-float(waiting.first()) and not fits(on-page, used, waiting.first()) {
      let other = waiting.position(each => each.kind != waiting.first().kind)
      if other != none and is-float(waiting.at(other)) and fits(on-page, used, waiting.at(other)) { next = other }
    }
    let piece = waiting.remove(next)
    let ratio = ratio-for(on-page, used, piece)
    let (second, third) = (waiting.at(0, default: none), waiting.at(1, default: none))
    // Squeezing a piece in is no gain if it leaves a small one alone on the next page.
    let strands = is-float(second) and is-float(third) and not fits((), 0pt, second, third) and (
      second.height < used and piece.height + second.height < room
    )
    let is-long = piece.height > most-unbroken * room
    let closes-gap = ratio < smallest-ratio and piece.height > room / 2 and room - used > widest-gap * room
    piece.breaks = piece.kind == "text" or (piece.kind == "tbl" and (is-long or closes-gap))
    if ratio >= 1 and piece.kind != "page" {
      on-page.push(piece)
      used += piece.height
    } else if ratio >= smallest-ratio and is-float(piece) and not strands {
      for each in on-page + (piece,) { set-piece(each, ratio: ratio) }
      (on-page, used) = ((), room)
    } else {
      for each in on-page { set-piece(each) }
      let last = on-page.at(-1, default: none)
      let lone-heading = if is-float(piece) and last != none and last.height < 3 * float-spacing { last.height } else { 0pt }
      used = if piece.breaks { room * calc.fract((used + piece.height) / room) + sum-error } else {
        lone-heading + piece.height
      }
      on-page = (piece,)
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
