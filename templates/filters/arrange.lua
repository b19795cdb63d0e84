-- Puts the blocks in order: opens the cells that hold generated text, picks out the addendum,
-- and gathers tables and figures at the end when `sedar.floats` is "end".

local common, conditions, floats, origin = pandoc.system.with_working_directory(pandoc.path.directory(PANDOC_SCRIPT_FILE), function()
  return dofile("lib/common.lua"), dofile("lib/conditions.lua"), dofile("lib/floats.lua"), dofile("lib/origin.lua")
end)
local is = common.is

if FORMAT == "latex" then
  common.refuse("the PDF is set with Typst, so write '--to typst' in place of '--to pdf'.")
elseif FORMAT ~= "typst" and FORMAT ~= "html" and FORMAT ~= "docx" then
  common.refuse("a paper cannot be written as " .. FORMAT .. ". Use '--to typst' (for a PDF), 'html' or 'docx'.")
end

local function holds_generated_text(cell)
  local found = false
  cell:walk({ Div = function(div) found = found or div.classes:includes("cpue") end })
  return found
end

-- A generated table comes in every format, and Quarto would spend seconds converting the HTML one.
local function for_this_format(raw)
  if raw.format ~= (FORMAT == "docx" and "openxml" or FORMAT) then return {} end
end

-- A heading inside a cell's wrapper would be missing from the contents and the bookmarks.
local function open_cell(div)
  if div.classes:includes("cell") and holds_generated_text(div) then
    return div.content:walk({
      Div = function(inner)
        return (inner.classes:includes("cell-output") and inner.content or nil)
      end,
    })
  end
end

local function open_generated(div)
  if div.classes:includes("cpue") then
    return div.content:walk({
      Div = function(inner)
        return inner.identifier:match("^tbl%-") and inner:walk({ RawBlock = for_this_format }) or nil
      end,
    })
  end
end

local function addendum_only(blocks)
  local kept, cited = pandoc.Blocks({}), false
  for _, block in ipairs(blocks) do
    if is(block, "addendum") then
      block:walk({ Cite = function(cite) cited = cited or not cite.citations[1].id:match("^%a%a%a?%-") end })
      kept:extend(block.content)
    elseif is(block, "provenance") then
      if cited then
        kept:insert(pandoc.Header(1, "References", pandoc.Attr("references", { "unnumbered" })))
        kept:insert(pandoc.Div({}, pandoc.Attr("refs")))
      end
      kept:insert(block)
    end
  end
  if not kept:find_if(function(block) return block.t == "Header" end) then
    common.refuse("the paper has no addendum. Name an earlier index under 'report.previous' in analysis.yml, "
      .. "or write a section inside ::: {.addendum} and :::.")
  end
  return kept
end

local function is_numbered(block)
  local found = false
  if is(block, "cpue-float") then
    pandoc.Blocks({ block }):walk({ Div = function(div) found = found or div.identifier ~= "" end })
  end
  return found
end

-- The summary and the appendices keep their own tables and figures, and the others come before the appendices.
local function floats_last(blocks)
  local text, appendices, last = pandoc.Blocks({}), pandoc.Blocks({}), pandoc.Blocks({})
  local gathered = { tbl = pandoc.Blocks({}), fig = pandoc.Blocks({}) }
  local appendix_level, in_summary
  for _, block in ipairs(blocks) do
    if block.t == "Header" and block.level == 1 then in_summary = block.identifier == "summary" end
    if block.t == "Header" and block.level <= (appendix_level or 6) then
      appendix_level = block.classes:includes("appendix") and block.level or nil
    end
    local place = text
    if is(block, "provenance") then
      place = last
    elseif appendix_level then
      place = appendices
    elseif is_numbered(block) and not in_summary then
      place = gathered[floats.kind(block)]
    end
    place:insert(block)
  end
  for _, group in ipairs({ { "tbl", "Tables" }, { "fig", "Figures" } }) do
    if #gathered[group[1]] > 0 then
      text:insert(pandoc.RawBlock("typst", "#pagebreak(weak: true)"))
      text:insert(pandoc.Header(1, group[2], pandoc.Attr("gathered-" .. group[1], { "unnumbered" })))
      text:extend(gathered[group[1]])
    end
  end
  return text .. appendices .. last
end

-- Quarto lets a paper's `sedar` and `bibliography` replace the project's whole, so those are read here.
local function add_project_keys(meta)
  meta.sedar = meta.sedar or {}
  local file = quarto and quarto.project.directory and io.open(quarto.project.directory .. "/_quarto.yml", "rb")
  if not file then return end
  local text = file:read("a"):gsub("^\u{feff}", ""):gsub("\r", "")
  file:close()
  local project = pandoc.read("---\n" .. text:gsub("^%s+", "") .. "\n---\n").meta
  for key, value in pairs(project.sedar or {}) do
    if meta.sedar[key] == nil then meta.sedar[key] = value end
  end
  meta.bibliography = common.list(project.bibliography):map(function(name)
    name = pandoc.utils.stringify(name)
    return pandoc.path.is_absolute(name) and name or pandoc.path.join({ quarto.project.offset, name })
  end) .. common.list(meta.bibliography)
end

local function arrange(doc)
  add_project_keys(doc.meta)
  doc = conditions(origin(doc))
  local blocks = doc.blocks:walk({ Div = open_cell }):walk({ Div = open_generated })
  if doc.meta.addendum then
    blocks = addendum_only(blocks)
  else
    blocks = blocks:walk({ Div = function(div) return is(div, "addendum") and div.content or nil end })
  end
  local place = pandoc.utils.stringify(doc.meta.sedar.floats or "text")
  if place ~= "text" and place ~= "end" then
    common.refuse("'sedar.floats' is '" .. place .. "'. Write 'text' or 'end'.")
  end
  doc.meta.sedar.floats = place
  doc.blocks = place == "end" and floats_last(floats.gather(blocks)) or blocks
  return doc
end

return { { Pandoc = arrange } }
