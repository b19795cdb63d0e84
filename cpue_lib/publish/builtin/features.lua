-- What Quarto does after the project's early filters: the little that the built-in engine imitates,
-- a note for what only changes the look, and a refusal for the rest.

local LOOKS = { "^panel%-", "^column", "^aside$", "^grid$", "^lightbox$", "^fig%-pos$", "^fig%-env$", "^fig%-scap$" }
local CONTENT = { "^proof$", "^hidden$", "^lst%-" }
local KINDS = pandoc.List({ "lst", "thm", "lem", "cor", "prp", "cnj", "def", "exm", "exr", "sol", "rem" })
local BREAKS = {
  typst = "#pagebreak(weak: true)",
  html = '<div style="page-break-after: always;"></div>',
  openxml = '<w:p><w:r><w:br w:type="page"/></w:r></w:p>',
}

local function needs_quarto(feature)
  error("cpue: '" .. feature .. "' needs Quarto. Remove it, or install Quarto and use '--engine quarto'.", 0)
end

local function check(element)
  local names = element.classes:clone()
  for name in pairs(element.attributes) do names:insert(name) end
  for _, name in ipairs(names) do
    local function matches(pattern) return name:match(pattern) end
    if pandoc.List(CONTENT):find_if(matches) then needs_quarto(name) end
    if pandoc.List(LOOKS):find_if(matches) then
      io.stderr:write("cpue note: the built-in engine ignores '", name, "'.\n")
    end
  end
  if element.t ~= "Header" and KINDS:includes(element.identifier:match("^(%a+)%-")) then
    needs_quarto("#" .. element.identifier)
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
  image.src = image.src:gsub("\\", "/"):gsub("%%5C", "/")
  local rooted = image.src:match("^/")
  if FORMAT == "typst" and not rooted then
    image.src = folder .. "/" .. image.src
  elseif FORMAT ~= "typst" and rooted then
    image.src = "." .. (folder == "/." and "" or folder:gsub("[^/]+", "..")) .. image.src
  end
  return image
end

return {
  { Meta = take_folder },
  { Div = page_break, Span = check, Header = check, CodeBlock = check, Image = locate },
}
