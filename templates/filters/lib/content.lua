-- Numbers and sets tables, figures, equations, appendices, callouts and landscape pages.
-- It runs before Quarto's own filters, so that both engines, in any version, give the same paper.

local common, conditions, floats = dofile("lib/common.lua"), dofile("lib/conditions.lua"), dofile("lib/floats.lua")
local numbers, panels = dofile("lib/numbers.lua"), dofile("lib/panels.lua")
local write = dofile(({ typst = "lib/typst.lua", docx = "lib/word.lua" })[FORMAT] or "lib/html.lua")
local is = common.is

local CALLOUT_COLOURS = { note = "17405c", tip = "00694d", warning = "9a5b00", caution = "9a5b00", important = "a02c00" }
local ALIGNMENTS = { left = "left", right = "right" } -- anything else is centred

local function callout_kind(div)
  for _, class in ipairs(div.classes) do
    local kind = class:match("^callout%-(%a+)$")
    if CALLOUT_COLOURS[kind] then return kind end
  end
  return div.classes:includes("callout") and "note" or nil
end

-- The title becomes the first paragraph, so that it is not counted as a section.
local function gather_callout(div)
  local kind = callout_kind(div)
  if not kind then return nil end
  local title = pandoc.utils.blocks_to_inlines(pandoc.read(div.attributes.title or "").blocks)
  if #title == 0 and div.content[1] and div.content[1].t == "Header" then title = div.content:remove(1).content end
  div.content:insert(1, pandoc.Para(title))
  div.classes, div.attributes.kind = { "cpue-callout" }, kind
  return div
end

local function set_callout(div)
  local kind, number, title = div.attributes.kind, div.attributes.number, div.content:remove(1).content
  if number then
    title = pandoc.Inlines(div.attributes.name .. " " .. number .. (#title > 0 and ": " or "")) .. title
  elseif #title == 0 then
    title = pandoc.Inlines((kind:gsub("^%l", string.upper)))
  end
  return write.callout({ label = div.identifier, colour = CALLOUT_COLOURS[kind], title = title, content = div.content })
end

local function gather_cells(div)
  if not (is(div, "cpue-float") and floats.layout(div)) then return nil end
  local caption = div.content:remove()
  div.content = panels.cells(div.content) .. { caption }
  return div
end

local function set_float(div, meta)
  local options, kind = div.attributes, floats.kind(div)
  local caption = div.content:remove().content
  local function option(name) return options[name] or common.text(meta[name]) end
  local place = option(kind .. "-cap-location") or option("cap-location") or (kind == "tbl" and "top" or "bottom")
  -- Quarto would make a second figure of an image that kept its caption.
  local content = div.content:walk({ Image = function(image) return pandoc.Image({}, image.src, "", image.attr) end })
  if floats.layout(div) then content = write.panels(panels.rows(content, options)) end
  if div.identifier == "" and floats.layout(div) then return content end
  if options.panel and options.number then caption = pandoc.Inlines(options.number .. " ") .. caption end
  return write.float({
    label = div.identifier,
    kind = kind,
    is_panel = options.panel ~= nil,
    name = options.name, -- and a number, unless it has no label or is a panel
    number = options.name and options.number,
    caption = caption,
    above = place == "top",
    align = kind == "fig" and ALIGNMENTS[option("fig-align")] or nil,
    content = content,
  })
end

-- Otherwise Word would put an empty page between them.
local function join_landscapes(blocks)
  local joined = pandoc.Blocks({})
  for _, block in ipairs(blocks) do
    if is(block, "landscape") and is(joined[#joined], "landscape") then
      block.content = joined:remove().content .. block.content
    end
    joined:insert(block)
  end
  return joined
end

-- A heading such as "Appendices" would be left behind by the first appendix.
local function keep_headings_together(blocks)
  for i, block in ipairs(blocks) do
    local before = blocks[i - 1]
    if before and before.t == "Header" and block.t == "Header" and block.level > before.level then
      local _, at = block.classes:find("cpue-new-page")
      if at then before.classes:insert(block.classes:remove(at)) end
    end
  end
  return blocks
end

return function(doc)
  if doc.meta.cpue and doc.meta.cpue.set then return doc end -- see templates/engine
  doc.meta.cpue = { checked = true, set = true }
  doc = conditions(doc)
  doc.blocks = floats.gather(join_landscapes(doc.blocks)):walk({ Div = gather_callout })
  doc = numbers(doc)
  if write.prepare then write.prepare(doc.meta) end
  doc.blocks = keep_headings_together(doc.blocks):walk({ Div = gather_cells }):walk({
    Table = write.table,
    Span = function(span)
      if not span.classes:includes("cpue-equation") then return nil end
      return write.equation(span.identifier, span.attributes.number, span.content[1])
    end,
    Header = function(header)
      local before = pandoc.Blocks(header.classes:includes("cpue-new-page") and { write.new_page() } or {})
      return before .. (write.heading and write.heading(header) or { header })
    end,
    Div = function(div)
      if is(div, "cpue-float") then return set_float(div, doc.meta) end
      if is(div, "cpue-callout") then return set_callout(div) end
      if is(div, "landscape") then return write.landscape(div.content) end
    end,
  })
  return write.finish and write.finish(doc) or doc
end
