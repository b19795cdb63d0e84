-- Runs last, and evens out what the engines and their versions do differently.

local function typst_string(text)
  return '"' .. text:gsub('[\\"]', "\\%0"):gsub("\n", " ") .. '"'
end

-- Quarto 1.7 drops the alternative text in Typst, and Word would get the caption in its place.
function Image(image)
  local alt = image.attributes["data-alt"]
  if not alt then return nil end
  image.attributes["data-alt"], image.attributes["fig-alt"], image.attributes.alt = nil, nil, nil
  image.caption = { pandoc.Str(alt) }
  if FORMAT == "typst" and image.classes:includes("cpue-figure") then
    local call = "#image(%s, width: 100%%, alt: %s)"
    return pandoc.RawInline("typst", call:format(typst_string(image.src), typst_string(alt)))
  end
  return image
end

-- Quarto puts each float in a one-cell table, where Word cannot repeat a header row across pages.
function Table(wrapper)
  local rows = #wrapper.bodies == 1 and wrapper.bodies[1].body or {}
  if FORMAT ~= "docx" or #wrapper.head.rows > 0 or #rows ~= 1 or #rows[1].cells ~= 1 then return nil end
  local float = rows[1].cells[1].contents[1]
  if float and float.t == "Div" and (float.identifier:match("^tbl%-") or float.identifier:match("^fig%-")) then
    return rows[1].cells[1].contents
  end
end
