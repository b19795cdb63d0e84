-- What all the filters use.

local common = {}

-- A Lua error would show the author a traceback.
function common.refuse(message)
  io.stderr:write("cpue: ", message, "\n")
  os.exit(1)
end

function common.note(message)
  io.stderr:write("cpue note: ", (message:gsub("%s+", " ")), "\n")
end

function common.is(block, class)
  return block ~= nil and block.t == "Div" and block.classes:includes(class)
end

function common.list(value)
  return pandoc.utils.type(value) == "List" and value or pandoc.List({ value })
end

-- The text of a key of the front matter, if it has any.
function common.text(value)
  local text = value and pandoc.utils.stringify(value) or ""
  return text ~= "" and text or nil
end

-- A function that puts blocks between two pieces of raw code in the format.
function common.between(format)
  return function(opening, blocks, closing)
    local before, after = pandoc.RawBlock(format, opening), pandoc.RawBlock(format, closing)
    return pandoc.Blocks({ before }) .. pandoc.Blocks(blocks) .. pandoc.Blocks({ after })
  end
end

-- "Table 1. Its caption", for the formats that do not set the number themselves.
function common.numbered_caption(float)
  if not float.number then return float.caption end
  return pandoc.Inlines({ pandoc.Strong(float.name .. "\u{a0}" .. float.number .. "."), pandoc.Space() }) .. float.caption
end

-- Braces are escaped because Quarto looks for shortcodes in raw code.
function common.typst_string(text)
  return '"' .. text:gsub('[\\"{}\n]', function(c) return ("\\u{%x}"):format(c:byte()) end) .. '"'
end

function common.xml(text)
  return (text:gsub("[&<>\"{]", function(c) return ("&#%d;"):format(c:byte()) end))
end

function common.add_to_header(meta, format, code)
  local includes = common.list(meta["header-includes"])
  includes:insert(pandoc.Blocks({ pandoc.RawBlock(format, code) }))
  meta["header-includes"] = includes
end

return common
