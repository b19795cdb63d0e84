-- Numbers sections, appendices, tables, figures, equations and callouts, and resolves references to them.
-- An appendix has a letter, and what it holds is numbered under that letter: Table A1.

local common = dofile("lib/common.lua")
local is, stringify = common.is, pandoc.utils.stringify

local NAMES = { tbl = "Table", fig = "Figure", eq = "Equation", sec = "Section", apx = "Appendix",
  nte = "Note", tip = "Tip", wrn = "Warning", imp = "Important", cau = "Caution" }
local NO_BREAK = "\u{a0}"

local options -- Quarto's `crossref`, which may rename things
local targets = {} -- by label: the name and the number that a reference shows
local counts, main_counts, sections, main_sections = {}, nil, {}, nil
local appendices, appendix_level, letter = 0, nil, ""

local function name(kind, use)
  return common.text(options[kind .. "-" .. use]) or NAMES[kind]
end

local function register(label, target)
  if targets[label] then
    common.refuse("the label '" .. label .. "' is used twice. To move a generated table or figure, "
      .. "put its chunk before the section that shows it.")
  end
  targets[label] = target
end

local function next_number(label)
  local kind = label:match("^%a+")
  counts[kind] = (counts[kind] or 0) + 1
  register(label, { name = name(kind, "prefix"), number = letter .. counts[kind] })
  return targets[label].number, name(kind, "title")
end

local function nth_letter(n)
  return (n > 26 and nth_letter((n - 1) // 26) or "") .. string.char(65 + (n - 1) % 26)
end

-- An author may have written "Appendix" or "Appendix A:" already.
local function without_own_name(words)
  if stringify(words[1] or ""):match("^Appendix[:.]?$") then
    local lettered = words[3] and stringify(words[3]):match("^[%u%d][:.]?$")
    for _ = 1, math.min(lettered and 4 or 2, #words) do words:remove(1) end
  end
  return words
end

local function start_appendix(header)
  main_counts, main_sections = appendix_level and main_counts or counts, appendix_level and main_sections or sections
  appendices, appendix_level, counts, sections = appendices + 1, header.level, {}, {}
  letter = nth_letter(appendices)
  targets[header.identifier] = { name = name("apx", "prefix"), number = letter }
  local title = without_own_name(header.content)
  header.content = pandoc.Inlines(name("apx", "title") .. " " .. letter .. (#title > 0 and ": " or "")) .. title
  header.classes = { "unnumbered", not header.classes:includes("run-on") and "cpue-new-page" or nil }
  return header
end

local function number_section(header)
  local depth = header.level - (appendix_level or 0)
  for level = 1, 6 do sections[level] = level <= depth and (sections[level] or 0) or nil end
  sections[depth] = sections[depth] + 1
  local number = (appendix_level and letter .. "." or "") .. table.concat(sections, ".")
  targets[header.identifier] = { name = name("sec", "prefix"), number = number }
  if appendix_level then
    header.content = pandoc.Inlines(number .. " ") .. header.content
    header.classes = header.classes:filter(function(class) return class ~= "appendix" end) .. { "unnumbered" }
  end
  return header
end

local function heading(header)
  local leaves_appendix = appendix_level and header.level <= appendix_level
  if header.classes:includes("appendix") and (leaves_appendix or not appendix_level) then
    return start_appendix(header)
  end
  if leaves_appendix then appendix_level, letter, counts, sections = nil, "", main_counts, main_sections end
  if not header.classes:includes("unnumbered") then return number_section(header) end
  targets[header.identifier] = { title = header.content }
end

-- The panels of a numbered float are (a), (b) and so on, if they have a label or a caption.
local function number_panels(float)
  local count, parent = 0, targets[float.identifier]
  for _, panel in ipairs(float.content) do
    if is(panel, "cpue-float") then
      panel.attributes.panel = "true"
      if panel.identifier ~= "" or #panel.content[#panel.content].content > 0 then
        count = count + 1
        panel.attributes.number = "(" .. nth_letter(count):lower() .. ")"
      end
      if panel.identifier ~= "" then
        register(panel.identifier, { name = parent.name, number = parent.number .. NO_BREAK .. panel.attributes.number })
      end
    end
  end
end

local function division(div)
  local kind = div.identifier:match("^(%a+)%-")
  local is_callout = is(div, "cpue-callout")
  if div.attributes.panel or not NAMES[kind] or not (is(div, "cpue-float") or is_callout) then return nil end
  div.attributes.number, div.attributes.name = next_number(div.identifier)
  if not is_callout then number_panels(div) end
  return div
end

-- `$$ … $$ {#eq-x}` becomes a Span round the mathematics.
local function equations(block)
  local rest, done = pandoc.List(block.content), pandoc.Inlines({})
  while #rest > 0 do
    local inline = rest:remove(1)
    local at = rest[1] and (rest[1].t == "Space" or rest[1].t == "SoftBreak") and 2 or 1
    local label = inline.t == "Math" and rest[at] and rest[at].t == "Str" and rest[at].text:match("^{#(eq%-[^}]+)")
    if label then
      repeat until #rest == 0 or stringify(rest:remove(1)):match("}")
      inline = pandoc.Span({ inline }, pandoc.Attr(label, { "cpue-equation" }, { number = (next_number(label)) }))
    end
    done:insert(inline)
  end
  block.content = done
  return block
end

local function has_maths(block)
  return block.content:find_if(function(inline) return inline.t == "Math" end)
end

local function link(citation, label)
  local target = targets[label]
  local words = #citation.prefix > 0 and stringify(citation.prefix) or target.name
  local text = target.title or citation.mode == "SuppressAuthor" and target.number or words .. NO_BREAK .. target.number
  return pandoc.Inlines({ pandoc.Link(text, "#" .. label) }) .. citation.suffix
end

-- Pandoc reads `@fig-a [@lo1992]` as one citation, so what is not a reference is handed on.
local function reference(cite)
  local links, others = pandoc.Inlines({}), pandoc.List({})
  for _, citation in ipairs(cite.citations) do
    local label = citation.id:gsub("^%u", string.lower)
    local kind = label:match("^(%a+)%-")
    if NAMES[kind] and targets[label] then
      links:extend(pandoc.Inlines(#links > 0 and ", " or "") .. link(citation, label))
    elseif not quarto and (kind == "tbl" or kind == "fig" or kind == "eq" or kind == "sec") then
      io.stderr:write("Unable to resolve crossref @", citation.id, "\n") -- in Quarto's words
      return {}
    else
      others:insert(citation)
    end
  end
  if #links == 0 then return nil end
  return #others > 0 and links .. { pandoc.Space(), pandoc.Cite(cite.content, others) } or links
end

return function(doc)
  options = doc.meta.crossref or {}
  local function paragraph(block) return has_maths(block) and equations(block) or nil end
  doc.blocks = doc.blocks
    :walk({ traverse = "topdown", Header = heading, Div = division, Para = paragraph, Plain = paragraph })
    :walk({ Cite = reference })
  return doc
end
