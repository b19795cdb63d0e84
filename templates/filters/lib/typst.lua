-- The content in Typst. Where a figure goes, and how its caption looks, is left to paper.typ.

local common, tables = dofile("lib/common.lua"), dofile("lib/tables.lua")
local write = {}

local LONGEST_UNBROKEN = 32 -- characters, as in paper.typ

local between = common.between("typst")

local function anchor(label)
  return label ~= "" and " <" .. label .. ">" or ""
end

function write.new_page()
  return pandoc.RawBlock("typst", "#pagebreak(weak: true)")
end

-- Quarto 1.7 drops the label of an unnumbered heading.
function write.heading(header)
  if not (header.identifier:match("^sec%-") and header.classes:includes("unnumbered")) then return { header } end
  local label = pandoc.RawBlock("typst", "#metadata(none)" .. anchor(header.identifier))
  header.identifier = ""
  return { label, header }
end

-- Unlike `page(…)`, a `set` rule leaves no empty page before an appendix that it starts with.
-- The page break is how paper.typ knows of it.
function write.landscape(blocks)
  return between("#[#set page(flipped: true)\n#pagebreak(weak: true)", blocks, "]")
end

function write.equation(label, number, maths)
  local opening = ('#math.equation(block: true, numbering: _ => "(%s)", ['):format(number)
  return { pandoc.RawInline("typst", opening), maths, pandoc.RawInline("typst", "])" .. anchor(label)) }
end

-- Of each column, as a Typst array. No column can be narrower.
local function longest_words(element)
  local longest = pandoc.List(element.colspecs):map(function() return "" end)
  for _, row in ipairs(tables.rows(element)) do
    for i, cell in ipairs(#row.cells == #longest and row.cells or {}) do
      for word in pandoc.utils.stringify(cell.contents):gmatch("[^ ]+") do
        if #word > #longest[i] and #word < LONGEST_UNBROKEN then longest[i] = word end
      end
    end
  end
  return "(" .. table.concat(longest:map(common.typst_string), ", ") .. ",)"
end

-- The rules and the bold headings of a generated table. The type is smaller where columns would overprint.
local TABLE = [[#block(width: 100%%, stroke: (y: 0.8pt), inset: (y: 1.5pt), layout(room => [
#let needed = %s.map(word => measure(text(9.5pt, strong(word))).width + 8pt).sum()
#let ratio = calc.min(1, room.width / needed)
#show table: set text(size: ratio * 9.5pt)
#set table(column-gutter: %s, inset: (x: ratio * 4pt, y: 2.5pt))
#set table.hline(stroke: 0.4pt)
#show table.cell: it => if it.y < %d { strong(it) } else { it }]]

function write.table(element)
  local has_widths = element.colspecs[1] and element.colspecs[1][2]
  local specs = element.colspecs
  for i, spec in ipairs(specs) do
    specs[i] = { spec[1] == pandoc.AlignDefault and pandoc.AlignLeft or spec[1], spec[2] }
  end
  element.colspecs = specs
  element.classes:insert("typst:no-figure")
  local opening = TABLE:format(longest_words(element), has_widths and "0pt" or "1fr", #element.head.rows)
  return between(opening, { element }, "]))")
end

function write.panels(rows)
  local blocks = pandoc.Blocks({})
  for _, row in ipairs(rows) do
    local widths, cells = pandoc.List({}), pandoc.Blocks({})
    for _, cell in ipairs(row) do
      widths:insert(("%.4ffr,"):format(cell.share))
      cells:extend(between("[", cell.content, "],"))
    end
    local opening = ("#grid(columns: (%s), column-gutter: 1em, align: left + top,"):format(table.concat(widths))
    blocks:extend(between(opening, cells, ")"))
  end
  return blocks
end

local function panel(float, content)
  local caption = between("#block(width: 100%, spacing: 0.6em, sticky: " .. tostring(float.above) .. ", text(9.5pt)[",
    { pandoc.Plain(float.caption) }, "])")
  local whole = #float.caption == 0 and content or float.above and caption .. content or content .. caption
  return between("#block(width: 100%, align(center)[", whole, "])" .. anchor(float.label))
end

function write.float(float)
  local content = float.align and between("#align(" .. float.align .. ")[", float.content, "]") or float.content
  if float.is_panel then return panel(float, content) end
  local numbering = float.number and ('_ => "%s"'):format(float.number) or "none"
  local closing = ('kind: "quarto-float-%s", supplement: %s, numbering: %s)%s')
    :format(float.kind, common.typst_string(float.name or ""), numbering, anchor(float.label))
  if not float.number and #float.caption == 0 then return between("#figure([", content, "], " .. closing) end
  local middle = ("], caption: figure.caption(position: %s, ["):format(float.above and "top" or "bottom")
  return between("#figure([", content, middle) .. { pandoc.Plain(float.caption), pandoc.RawBlock("typst", "]), " .. closing) }
end

function write.callout(callout)
  local colour = ('rgb("#%s")'):format(callout.colour)
  local opening = ("#block(width: 100%%, inset: 9pt, stroke: (left: 2.5pt + %s), fill: luma(246))["):format(colour)
  local title = between(("#block(sticky: true, below: 0.8em, text(fill: %s, weight: 700)["):format(colour),
    { pandoc.Plain(callout.title) }, "])")
  return between(opening, title .. callout.content, "]" .. anchor(callout.label))
end

return write
