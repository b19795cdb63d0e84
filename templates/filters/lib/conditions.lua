-- Quarto's `.content-visible` and `.content-hidden`, settled before anything is numbered.

local common = dofile("lib/common.lua")

-- Under Quarto 'pdf' means LaTeX, but an author here means the PDF.
local NAMES = { typst = { "typst", "pdf" }, html = { "html", "html:js", "html5" }, docx = { "docx" } }

local function is_set(meta, keys)
  local value = meta
  for key in keys:gmatch("[^.]+") do value = type(value) == "table" and value[key] end
  return value == true
end

local function holds(kind, value, meta)
  if kind == "format" then return pandoc.List(NAMES[FORMAT]):includes(value) end
  if kind == "meta" then return is_set(meta, value) end
  if kind == "profile" then
    return ("," .. (os.getenv("QUARTO_PROFILE") or "") .. ","):find("," .. value .. ",", 1, true) ~= nil
  end
  common.refuse("'" .. kind .. "' is not a condition. Use when-format, when-meta or when-profile.")
end

-- Each condition must hold, and one that is given twice holds if either value does.
local function all_hold(element, meta)
  local found = {}
  for name, value in pairs(element.attributes) do
    local kind = name:match("^when%-(.+)") or name:match("^unless%-(.+)")
    if kind then found[name] = found[name] or holds(kind, value, meta) end
  end
  for name, held in pairs(found) do
    if held ~= (name:match("^when") ~= nil) then return false end
  end
  return true
end

return function(doc)
  local function settle(element)
    local visible, hidden = element.classes:includes("content-visible"), element.classes:includes("content-hidden")
    if not (visible or hidden) then return nil end
    if all_hold(element, doc.meta) ~= visible then return {} end
    element.classes = element.classes:filter(function(class) return not class:match("^content%-") end)
    local plain = element.t ~= "CodeBlock" and element.identifier == "" and #element.classes == 0
    return plain and element.content or element
  end
  return doc:walk({ Div = settle, Span = settle, CodeBlock = settle })
end
