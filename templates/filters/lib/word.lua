-- The content in Word, in the paragraph styles of reference.docx.

local common, tables, page = dofile("lib/common.lua"), dofile("lib/tables.lua"), dofile("lib/word-page.lua")
local images = dofile("lib/word-images.lua")
local write = { prepare = page.prepare }

local MOST_ROWS_UNBROKEN = 34
local CELL_MARGINS = 460 -- in twentieths of a point, with those that LibreOffice puts round an image
local FIGURE_STYLES = { left = "Figure Left", right = "Figure Right" }
local THIN = '<w:spacing w:before="0" w:after="0" w:line="20" w:lineRule="exact"/>'
local NO_RULES = '<w:top w:val="nil"/><w:bottom w:val="nil"/>'

local between = common.between("openxml")

local function empty_paragraph(properties)
  return ("<w:p><w:pPr>%s</w:pPr></w:p>"):format(properties)
end

local function styled(style, inlines)
  return pandoc.Div({ pandoc.Para(inlines) }, { ["custom-style"] = style })
end

local function anchored(label, inlines)
  return label ~= "" and pandoc.Inlines({ pandoc.Span(inlines, { id = label }) }) or inlines
end

-- A break after a last landscape section would start an empty page.
function write.finish(doc)
  doc.blocks = images.fit(doc.blocks, page.text_width(), page.text_height())
  local last = #doc.blocks
  while common.is(doc.blocks[last], "hidden") do last = last - 1 end -- Quarto's own
  if doc.blocks[last].t == "RawBlock" and doc.blocks[last].text:match('w:orient="landscape"') then
    doc.blocks:remove(last)
    page.turn_last_section()
  end
  return doc
end

-- Unlike a page break, this leaves no empty page where one has just begun.
function write.new_page()
  return pandoc.RawBlock("openxml", empty_paragraph("<w:keepNext/><w:pageBreakBefore/>" .. THIN))
end

function write.landscape(blocks)
  local upright, turned = page.sections()
  blocks = images.fit(blocks, page.text_width(true), page.text_height(true))
  return between(empty_paragraph(THIN .. upright), blocks, empty_paragraph(THIN .. turned))
end

function write.equation(label, number, maths)
  maths.text = ("%s \\qquad\\text{(%s)}"):format(maths.text, number)
  return anchored(label, { maths })
end

-- Shares of the full width, by the longest text in each column.
local function fill_width(element, rows)
  local specs, needs, total = element.colspecs, {}, 0
  for i = 1, #specs do
    needs[i] = 0
    for _, row in ipairs(rows) do
      local cell = #row.cells == #specs and row.cells[i]
      needs[i] = math.max(needs[i], 4 + math.min(cell and #pandoc.utils.stringify(cell.contents) or 0, 40))
    end
    total = total + needs[i]
  end
  for i, spec in ipairs(specs) do specs[i] = { spec[1], needs[i] / total } end
  element.colspecs = specs
end

function write.table(element)
  local rows = tables.rows(element)
  if #rows > 0 and not element.colspecs[1][2] then fill_width(element, rows) end
  local style = #rows > MOST_ROWS_UNBROKEN and "Table Text" or "Table Text Together"
  for _, row in ipairs(rows) do
    for _, cell in ipairs(row.cells) do
      if #cell.contents == 0 then cell.contents = { pandoc.Plain({ pandoc.Str("\u{a0}") }) } end
    end
  end
  local function restyle(block) return styled(style, block.content), false end -- and not its footnotes
  local after = pandoc.RawBlock("openxml", empty_paragraph('<w:pStyle w:val="TableNote"/><w:spacing w:after="0"/>'))
  return { element:walk({ traverse = "topdown", Plain = restyle, Para = restyle }), after }
end

-- A table of one row that only holds things. Each cell must end in a paragraph, as must the table.
local function frame(cells, borders, properties, after)
  local grid, blocks = "", pandoc.Blocks({})
  for _, cell in ipairs(cells) do
    grid = grid .. ('<w:gridCol w:w="%.0f"/>'):format(cell.share * page.text_width())
    local opening = ('<w:tc><w:tcPr><w:tcW w:w="%.0f" w:type="pct"/>%s</w:tcPr>'):format(5000 * cell.share, properties)
    blocks:extend(between(opening, cell.content, empty_paragraph(THIN) .. "</w:tc>"))
  end
  local opening = ('<w:tbl><w:tblPr><w:tblW w:w="5000" w:type="pct"/><w:tblBorders>%s</w:tblBorders>'):format(borders)
    .. '<w:tblLayout w:type="fixed"/><w:tblLook w:val="0000"/></w:tblPr>'
    .. ("<w:tblGrid>%s</w:tblGrid><w:tr><w:trPr><w:cantSplit/></w:trPr>"):format(grid)
  return between(opening, blocks, "</w:tr></w:tbl>" .. empty_paragraph(after))
end

function write.panels(rows)
  local blocks = pandoc.Blocks({})
  for _, row in ipairs(rows) do
    for _, cell in ipairs(row) do
      cell.content = images.fit(cell.content, cell.share * page.text_width() - CELL_MARGINS, page.text_height())
    end
    blocks:extend(frame(row, NO_RULES, "", "<w:keepNext/>" .. THIN))
  end
  return blocks
end

-- The styles keep a caption with its table, and a figure with its caption.
function write.float(float)
  local words = common.numbered_caption(float)
  local style = float.is_panel and "Panel Caption" or float.above and "Table Caption" or "Image Caption"
  local caption = pandoc.Blocks(#words > 0 and { styled(style, anchored(float.label, words)) } or {})
  local content = pandoc.Blocks({})
  for _, block in ipairs(float.content) do
    content:insert(block.t == "Plain" and styled(FIGURE_STYLES[float.align] or "Figure", block.content) or block)
  end
  return float.above and caption .. content or content .. caption
end

function write.callout(callout)
  local title = pandoc.Para(anchored(callout.label, { pandoc.Strong(callout.title) }))
  local borders = ('<w:top w:val="nil"/><w:left w:val="single" w:sz="20" w:color="%s"/><w:bottom w:val="nil"/>')
    :format(callout.colour)
  local cell = { share = 1, content = pandoc.Blocks({ title }) .. callout.content }
  return frame({ cell }, borders, '<w:shd w:val="clear" w:color="auto" w:fill="F6F6F6"/>', "")
end

return write
