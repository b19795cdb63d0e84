-- The content in HTML, which paper.css styles.

local common = dofile("lib/common.lua")
local write = {}

local between = common.between("html")

local function id(label)
  return label ~= "" and (' id="%s"'):format(common.xml(label)) or ""
end

function write.new_page()
  return pandoc.RawBlock("html", '<div style="break-before: page"></div>')
end

-- A screen has no pages to turn, and a wide table scrolls. Headings must stay outside any Div.
function write.landscape(blocks)
  return blocks
end

function write.equation(label, number, maths)
  local opening, closing = "<span" .. id(label) .. ">", ("<span>(%s)</span></span>"):format(number)
  return { pandoc.RawInline("html", opening), maths, pandoc.RawInline("html", closing) }
end

function write.table(element)
  return between('<div class="table-frame">', { element }, "</div>")
end

function write.panels(rows)
  local blocks = pandoc.Blocks({})
  for _, row in ipairs(rows) do
    local cells = pandoc.Blocks({})
    for _, cell in ipairs(row) do
      cells:extend(between(('<div style="flex: %.4f 1 0; min-width: 0">'):format(100 * cell.share), cell.content, "</div>"))
    end
    blocks:extend(between('<div class="panels" style="display: flex; gap: 1rem">', cells, "</div>"))
  end
  return blocks
end

function write.float(float)
  local words = common.numbered_caption(float)
  local caption = #words > 0 and between("<figcaption>", { pandoc.Plain(words) }, "</figcaption>") or pandoc.Blocks({})
  local class = float.is_panel and "panel" or float.align
  local opening = "<figure" .. id(float.label) .. (class and (' class="%s"'):format(class) or "") .. ">"
  return between(opening, float.above and caption .. float.content or float.content .. caption, "</figure>")
end

function write.callout(callout)
  local opening = ('<div%s class="notice" role="note" style="--accent: #%s">'):format(id(callout.label), callout.colour)
  return between(opening, pandoc.Blocks({ pandoc.Para({ pandoc.Strong(callout.title) }) }) .. callout.content, "</div>")
end

return write
