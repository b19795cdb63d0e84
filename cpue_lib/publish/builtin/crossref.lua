-- Numbers tables, figures, equations and sections as Quarto does, and resolves the references to them.

local NAMES = { tbl = "Table", fig = "Figure", eq = "Equation", sec = "Section" }
local numbers, counts, sections = {}, { tbl = 0, fig = 0, eq = 0 }, {}

local function refuse(message)
  error("cpue: " .. message, 0)
end

local function number(label)
  if numbers[label] then refuse("the label '" .. label .. "' is used twice. To move a generated table or figure, put its chunk before the section that shows it.") end
  local kind = label:match("^%a+")
  counts[kind] = counts[kind] + 1
  numbers[label] = tostring(counts[kind])
  return numbers[label], kind
end

local function float(label, content, caption)
  local n, kind = number(label)
  local above = kind == "tbl"
  if FORMAT == "typst" then
    local function raw(code) return pandoc.Blocks({ pandoc.RawBlock("typst", code) }) end
    return raw("#figure([") .. content
      .. raw("], caption: figure.caption(position: " .. (above and "top" or "bottom") .. ", [")
      .. pandoc.Blocks({ pandoc.Plain(caption) })
      .. raw((']), kind: "quarto-float-%s", supplement: "%s") <%s>'):format(kind, NAMES[kind], label))
  end
  local words = pandoc.Inlines({ pandoc.Str(NAMES[kind] .. "\u{a0}" .. n .. ":"), pandoc.Space() }) .. caption
  if FORMAT == "docx" then
    local line = pandoc.Blocks({ pandoc.Para(words) })
    return pandoc.Div(above and line .. content or content .. line, pandoc.Attr(label))
  end
  local function raw(code) return pandoc.Blocks({ pandoc.RawBlock("html", code) }) end
  local line = raw("<figcaption>") .. pandoc.Blocks({ pandoc.Plain(words) }) .. raw("</figcaption>")
  return pandoc.Div(raw("<figure>") .. (above and line .. content or content .. line) .. raw("</figure>"), { id = label })
end

local function is_float(label)
  return label:match("^tbl%-") or label:match("^fig%-")
end

local function refuse_nested(element)
  if is_float(element.identifier) then
    refuse("'" .. element.identifier .. "' inside another table or figure needs Quarto.")
  end
end

local function div_float(div)
  if not is_float(div.identifier) then return nil end
  div.content:walk({ Div = refuse_nested, Figure = refuse_nested })
  local last = div.content[#div.content]
  local caption = #div.content > 1 and last.t == "Para" and div.content:remove().content or {}
  return float(div.identifier, div.content, pandoc.Inlines(caption)), false
end

local function figure_float(figure)
  if not is_float(figure.identifier) then return nil end
  return float(figure.identifier, figure.content, pandoc.utils.blocks_to_inlines(figure.caption.long)), false
end

local function table_float(element)
  if not is_float(element.identifier) then return nil end
  local label, caption = element.identifier, pandoc.utils.blocks_to_inlines(element.caption.long)
  if element.attributes["tbl-colwidths"] then refuse("'tbl-colwidths' needs Quarto.") end
  element.identifier, element.caption = "", pandoc.Caption()
  element.classes:insert("typst:no-figure")
  return float(label, pandoc.Blocks({ element }), caption), false
end

local function section(header)
  if header.classes:includes("unnumbered") then return nil end
  for level = 1, 6 do
    if level > header.level then sections[level] = nil else sections[level] = sections[level] or 0 end
  end
  sections[header.level] = sections[header.level] + 1
  numbers[header.identifier] = table.concat(sections, ".")
end

local function equation(maths, label)
  local n = number(label)
  if FORMAT == "typst" then
    local opening = pandoc.RawInline("typst", '#math.equation(block: true, numbering: "(1)", [')
    return { opening, maths, pandoc.RawInline("typst", "]) <" .. label .. ">") }
  end
  maths.text = maths.text .. " \\qquad(" .. n .. ")"
  return { pandoc.Span(maths, { id = label }) }
end

local function equations(block)
  local inlines = pandoc.Inlines({})
  for _, inline in ipairs(block.content) do
    local label = inline.t == "Str" and inline.text:match("^{#(eq%-[^}]+)}$")
    if label and #inlines > 0 and inlines[#inlines].t == "Space" then inlines:remove() end
    local numbered = label and #inlines > 0 and inlines[#inlines].t == "Math"
    inlines:extend(numbered and equation(inlines:remove(), label) or { inline })
  end
  block.content = inlines
  return block
end

local function reference(cite)
  local links, others = pandoc.Inlines({}), 0
  for _, citation in ipairs(cite.citations) do
    local label = citation.id:gsub("^%u", string.lower)
    local name = NAMES[label:match("^(%a+)%-")]
    if name then
      local n = numbers[label] or error("Unable to resolve crossref @" .. citation.id, 0)
      if #citation.prefix > 0 then name = pandoc.utils.stringify(citation.prefix) end
      if #links > 0 then links:extend(pandoc.Inlines(", ")) end
      links:insert(pandoc.Link(citation.mode == "SuppressAuthor" and n or name .. "\u{a0}" .. n, "#" .. label))
      links:extend(citation.suffix)
    else
      others = others + 1
    end
  end
  if #links > 0 and others > 0 then
    refuse("in '" .. pandoc.utils.stringify(cite) .. "', put a word between the reference and the citation.")
  end
  return #links > 0 and links or nil
end

return {
  { traverse = "topdown", Div = div_float, Figure = figure_float, Table = table_float, Header = section,
    Para = equations, Plain = equations },
  { Cite = reference },
}
