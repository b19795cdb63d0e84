-- Runs last, and evens out what the engines and their versions do differently.

local function typst_string(text)
  return '"' .. text:gsub('[\\"]', "\\%0"):gsub("\n", " ") .. '"'
end

-- Pandoc and Quarto 1.7 can drop the alternative text in Typst, and Word would get the caption in its place.
local function describe(image)
  local alt = image.attributes["data-alt"]
  if not alt then return nil end
  image.attributes["data-alt"], image.attributes["fig-alt"], image.attributes.alt = nil, nil, nil
  image.caption = { pandoc.Str(alt) }
  if FORMAT ~= "typst" then return image end
  local rule = pandoc.RawInline("typst", "#[#set image(alt: " .. typst_string(alt) .. ");")
  return { rule, image, pandoc.RawInline("typst", "];") }
end

local function is_float(block)
  return block and block.t == "Div" and (block.identifier:match("^tbl%-") or block.identifier:match("^fig%-"))
end

-- Word keeps a caption with its table, and a figure with its caption, through their paragraph styles.
local function styled_for_word(float)
  local caption = float.identifier:match("^tbl%-") and "Table Caption" or "Image Caption"
  local function styled(block)
    local words = block.content:filter(function(inline) return inline.t ~= "RawInline" end)
    local image = words:find_if(function(inline) return inline.t == "Image" end)
    if #words == 0 then return {} end
    return pandoc.Div(pandoc.Para(words), { ["custom-style"] = image and "Figure" or caption }), false
  end
  return float:walk({ traverse = "topdown", Para = styled, Plain = styled, Table = function(own) return own, false end })
end

-- Figures that are still floating are placed before the next main section, or the next index's.
local function flush_floats(doc)
  local deepest, blocks = 1, pandoc.Blocks({})
  doc:walk({ Header = function(header) deepest = math.max(deepest, header.level) end })
  for _, block in ipairs(doc.blocks) do
    if block.t == "Header" and block.level <= ((deepest > 2 or doc.meta.addendum) and 2 or 1) then
      blocks:insert(pandoc.RawBlock("typst", "#place.flush()"))
    end
    blocks:insert(block)
  end
  doc.blocks = blocks
  return doc
end

-- Quarto puts each float in a one-cell table, where Word cannot repeat a header row across pages.
local function unwrap(wrapper)
  local rows = #wrapper.bodies == 1 and wrapper.bodies[1].body or {}
  if #wrapper.head.rows > 0 or #rows ~= 1 or #rows[1].cells ~= 1 then return nil end
  return is_float(rows[1].cells[1].contents[1]) and rows[1].cells[1].contents or nil
end

if FORMAT == "docx" then
  return { { Image = describe, Table = unwrap, Div = function(div) return is_float(div) and styled_for_word(div) or nil end } }
end
return { { Image = describe, Pandoc = FORMAT == "typst" and flush_floats or nil } }
