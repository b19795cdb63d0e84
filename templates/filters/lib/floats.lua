-- Gives every table and figure one form, however it was written: a Div of class `cpue-float` that holds the
-- content, and then the caption as its last paragraph.

local common, tables = dofile("lib/common.lua"), dofile("lib/tables.lua")
local is = common.is
local floats = {}

local function has_label(element)
  return element.identifier:match("^tbl%-") or element.identifier:match("^fig%-")
end

function floats.layout(div)
  return div.attributes.layout or div.attributes["layout-ncol"] or div.attributes["layout-nrow"]
end

function floats.kind(float)
  return float.identifier:match("^(tbl)%-") or float.identifier:match("^(fig)%-") or float.attributes.kind
end

local function float(label, kind, content, caption, attributes)
  local div = pandoc.Div(pandoc.Blocks(content) .. { pandoc.Para(caption) }, pandoc.Attr(label, { "cpue-float" }, attributes))
  div.attributes.kind = kind
  return div
end

local function markdown(text)
  return pandoc.utils.blocks_to_inlines(pandoc.read(text or "").blocks)
end

local function from_image(label, image, caption)
  local attributes = {}
  for _, name in ipairs({ "fig-align", "fig-cap-location" }) do
    attributes[name], image.attributes[name] = image.attributes[name], nil
  end
  image.identifier = ""
  return float(label, "fig", { pandoc.Plain({ image }) }, caption, attributes)
end

local function from_figure(figure)
  local caption, first = pandoc.utils.blocks_to_inlines(figure.caption.long), figure.content[1]
  local image = #figure.content == 1 and first.t == "Plain" and #first.content == 1 and first.content[1]
  if image and image.t == "Image" then return from_image(figure.identifier, image, caption) end
  return float(figure.identifier, "fig", figure.content, caption)
end

local function from_paragraph(paragraph)
  local image = #paragraph.content == 1 and paragraph.content[1]
  if image and image.t == "Image" and (has_label(image) or image.attributes["fig-align"]) then
    return from_image(image.identifier, image, image.caption)
  end
end

local function from_table(element)
  element = tables.take_attributes(element)
  local label, caption = element.identifier, pandoc.utils.blocks_to_inlines(element.caption.long)
  local attributes = { ["tbl-cap-location"] = element.attributes["tbl-cap-location"] }
  element = tables.set_widths(element, element.attributes["tbl-colwidths"] or "")
  element.identifier, element.attributes, element.caption.long = "", {}, {}
  return float(label, "tbl", { element }, caption, attributes)
end

local function is_captioned(float)
  return #float.content[#float.content].content > 0
end

local function is_bare(block)
  return is(block, "cpue-float") and block.identifier == "" and not is_captioned(block)
end

-- Images on consecutive lines are one paragraph, but each is a panel.
local function split_images(block)
  local images = pandoc.Blocks({})
  for _, inline in ipairs(block.t == "Para" and block.content or {}) do
    if inline.t == "Image" then
      images:insert(from_image(inline.identifier, inline, inline.caption))
    elseif inline.t ~= "Space" and inline.t ~= "SoftBreak" then
      return { block }
    end
  end
  return #images > 0 and images or { block }
end

local function from_div(div)
  if is(div, "cpue-float") or not (has_label(div) or floats.layout(div)) then return nil end
  local blocks = pandoc.Blocks({})
  for _, block in ipairs(div.content) do blocks:extend(split_images(block)) end
  local caption = markdown(div.attributes["tbl-cap"] or div.attributes["fig-cap"])
  if #caption == 0 and has_label(div) and #blocks > 1 and blocks[#blocks].t == "Para" then
    caption = blocks:remove().content
  end
  if has_label(div) and #blocks == 1 and is(blocks[1], "cpue-float") and not has_label(blocks[1]) then
    local inner = blocks[1]
    if #caption == 0 or is_bare(inner) then
      local own = inner.content:remove().content
      div.attributes["fig-align"] = div.attributes["fig-align"] or inner.attributes["fig-align"]
      blocks, caption = inner.content, #caption > 0 and caption or own
    end
  end
  div.attributes["tbl-cap"], div.attributes["fig-cap"] = nil, nil
  return float(div.identifier, "fig", blocks, caption, div.attributes)
end

-- A chunk's `fig-width` or `fig-height`, and its `tbl-colwidths`.
local function apply_sizes(blocks, options)
  local side = tonumber(options["fig-width"] or "") and "width" or tonumber(options["fig-height"] or "") and "height"
  if quarto and side == "width" and options["fig-height"] then
    common.note("Quarto does not reshape a Python plot, so 'fig-height' is ignored beside 'fig-width'. Use figsize.")
  end
  return blocks:walk({
    Image = function(image)
      if not side then return nil end
      image.attributes.width, image.attributes.height = nil, nil
      image.attributes[side] = options["fig-" .. side] .. "in"
      return image
    end,
    Table = function(element) return tables.set_widths(element, options["tbl-colwidths"] or "") end,
  })
end

local function listed(option)
  local is_json, items = pcall(pandoc.json.decode, option or "", false)
  return is_json and type(items) == "table" and items or nil
end

-- Gives a chunk's tables their own captions, and labels such as tbl-x-2.
local function caption_tables(whole)
  local options = whole.attributes
  local captions = listed(options["tbl-subcap"])
  if not captions and (listed(options["tbl-cap"]) or whole.identifier == "") then
    captions, options["tbl-cap"] = listed(options["tbl-cap"]) or { options["tbl-cap"] }, nil
  end
  local bare = whole.content:filter(function(block) return is_bare(block) and floats.kind(block) == "tbl" end)
  for i, each in ipairs(captions and bare or {}) do
    each.content[#each.content] = pandoc.Para(markdown(captions[i]))
    if whole.identifier ~= "" and #bare > 1 then each.identifier = whole.identifier .. "-" .. i end
  end
end

-- Of a chunk with several labelled outputs and no caption for the whole. If each has a caption, each is a
-- table or figure of its own. If only the first has, Quarto gave it the one that was meant for all.
local function settle_labels(whole)
  local blocks, options = whole.content, whole.attributes
  local parts = blocks:filter(function(block) return is(block, "cpue-float") and has_label(block) end)
  if #parts < 2 or options["tbl-cap"] or options["fig-cap"] or blocks[#blocks].t == "Para" then return end
  if is_captioned(parts[1]) and #parts:filter(is_captioned) == 1 and whole.identifier ~= "" then
    blocks:insert(parts[1].content:remove())
    parts[1].content:insert(pandoc.Para({}))
    for _, part in ipairs(parts) do part.identifier = "" end
    return
  end
  whole.identifier = ""
  if parts[1].identifier == parts[2].identifier then
    for i, part in ipairs(parts) do part.identifier = part.identifier .. "-" .. i end
  end
end

-- A chunk's code and printed text go before its tables and figures, and outside them.
local function from_cell(cell)
  local printed, shown, has_floats = pandoc.Blocks({}), pandoc.Blocks({}), false
  local label = has_label(cell) and cell.identifier or ""
  for _, block in ipairs(cell.content) do
    local is_text = block.t == "CodeBlock" or is(block, "cell-output-stdout") or is(block, "cell-output-stderr")
    if is_text and #shown == 0 then
      printed:insert(block)
    elseif is(block, "cell-output") then
      label = label == "" and has_label(block) and block.identifier or label
      shown:extend(block.content)
    else
      shown:insert(block)
    end
  end
  shown:walk({ Div = function(div) has_floats = has_floats or is(div, "cpue-float") end })
  if #shown == 0 or not (has_floats or label ~= "" or floats.layout(cell)) then return nil end
  local whole = pandoc.Div(apply_sizes(shown, cell.attributes), pandoc.Attr(label, {}, cell.attributes))
  caption_tables(whole)
  settle_labels(whole)
  local code = #printed > 0 and { pandoc.Div(printed, pandoc.Attr("", { "cell" })) } or {}
  local made = from_div(whole)
  return pandoc.Blocks(code) .. (made and pandoc.Blocks({ made }) or whole.content)
end

local function gather_div(div)
  if is(div, "cpue-float") then return nil end
  if is(div, "cell") then return from_cell(div) end
  return not is(div, "cell-output") and from_div(div) or nil
end

function floats.gather(blocks)
  return blocks
    :walk({ RawBlock = tables.from_html })
    :walk({ Figure = from_figure, Para = from_paragraph, Table = from_table, Div = gather_div })
end

return floats
