-- The few Quarto features that the built-in engine imitates, and a refusal for each of the others.

local CLASSES = { "^callout", "^panel%-", "^column", "^content%-visible$", "^content%-hidden$", "^landscape$",
  "^aside$", "^proof$", "^grid$", "^hidden$" }
local ATTRIBUTES = { "^layout", "^lst%-", "^fig%-pos$", "^fig%-align$", "^tbl%-colwidths$", "cap%-location$" }
local KINDS = pandoc.List({ "lst", "thm", "lem", "cor", "prp", "cnj", "def", "exm", "exr", "sol", "rem", "tip",
  "nte", "wrn", "imp", "cau" })
local BREAKS = {
  typst = "#pagebreak(weak: true)",
  html = '<div style="page-break-after: always;"></div>',
  openxml = '<w:p><w:r><w:br w:type="page"/></w:r></w:p>',
}

local function needs_quarto(feature)
  error("cpue: " .. feature .. " needs Quarto. Remove it, or install Quarto and use '--engine quarto'.", 0)
end

local function check(element)
  for _, pattern in ipairs(CLASSES) do
    for _, class in ipairs(element.classes) do
      if class:match(pattern) then needs_quarto("'." .. class .. "'") end
    end
  end
  for _, pattern in ipairs(ATTRIBUTES) do
    for name in pairs(element.attributes) do
      if name:match(pattern) then needs_quarto("the attribute '" .. name .. "'") end
    end
  end
  if element.t ~= "Header" and KINDS:includes(element.identifier:match("^(%a+)%-")) then
    needs_quarto("'#" .. element.identifier .. "'")
  end
end

local function page_break(div)
  check(div)
  if div.classes:includes("cpue-pagebreak") then
    local format = FORMAT == "docx" and "openxml" or FORMAT
    return pandoc.RawBlock(format, BREAKS[format])
  end
end

local folder -- the paper's, as a path from the project's root

local function take_folder(meta)
  folder, meta["cpue-folder"] = meta["cpue-folder"], nil
  return meta
end

-- Typst finds an image by its path from the project's root, and Pandoc from the paper's folder.
local function locate(image)
  check(image)
  local rooted = image.src:match("^/")
  if FORMAT == "typst" and not rooted then
    image.src = folder .. "/" .. image.src
  elseif FORMAT ~= "typst" and rooted then
    image.src = "." .. (folder == "/." and "" or folder:gsub("[^/]+", "..")) .. image.src
  end
  return image
end

local function html_table(raw)
  if raw.format == "html" and raw.text:match("<table.*</table>") and not raw.text:match("disable%-processing") then
    return pandoc.read(raw.text, "html-native_divs").blocks
  end
end

return {
  { Meta = take_folder },
  { Div = page_break, Span = check, Header = check, CodeBlock = check, Image = locate, RawBlock = html_table },
}
