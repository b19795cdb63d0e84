-- Prepares what PDF/UA needs (alternative text, heading levels), and tells of content that a format cannot show.
-- Then has lib/content.lua number and set the content.

local common, content = pandoc.system.with_working_directory(pandoc.path.directory(PANDOC_SCRIPT_FILE), function()
  return dofile("lib/common.lua"), dofile("lib/content.lua")
end)

local LATEX_BREAKS = pandoc.List({ "\\newpage", "\\clearpage", "\\pagebreak" })
local SPOKEN = {
  { "\\frac(%b{})(%b{})", "%1 over %2" }, { "\\sqrt", " square root of " }, { "\\sum", " sum " },
  { "\\left", "" }, { "\\right", "" }, { "\\math%a+", "" }, { "\\text", "" }, { "\\q?quad", "; " },
  { "\\[,;!]", " " }, { "\\", " " }, { "%^2", " squared " }, { "%^", " to the power " }, { "_", " sub " },
  { "{", "(" }, { "}", ")" }, { '"', "'" }, { "%s+", " " },
}

local function spoken(tex)
  for _, rule in ipairs(SPOKEN) do tex = tex:gsub(rule[1], rule[2]) end
  return tex
end

local function describe_equation(maths)
  local rule = '#[#set math.equation(alt: "%s") if sys.version >= version(0, 14, 0);'
  return { pandoc.RawInline("typst", rule:format(spoken(maths.text))), maths, pandoc.RawInline("typst", "];") }
end

local function check_image(image)
  image.src = image.src:gsub("\\", "/"):gsub("%%5C", "/") -- as Windows writes a path
  if image.src:match("^%a%a+://") or image.src:match("^//") then
    common.refuse("the image " .. image.src .. " is on the network. Save it in the paper's folder.")
  end
  if FORMAT == "typst" then image.src = image.src:gsub("%%20", " ") end
  if FORMAT == "docx" and image.classes:includes("cpue-figure") then
    image.src = image.src:gsub("%.svg$", ".png")
  elseif FORMAT == "docx" and image.src:match("%.svg$") then
    common.note("Word may not show the image " .. image.src .. ". Give it as a PNG.")
  end
  if not image.attributes["fig-alt"] then
    common.note("the image " .. image.src .. " has no fig-alt, so screen readers get no description.")
    image.attributes["fig-alt"] = common.text(image.caption) or "Image without a description"
  end
  image.attributes["data-alt"] = image.attributes["fig-alt"] -- finish.lua reads it
  return image
end

local open = pandoc.List({}) -- the levels, as written, of the sections that are open

local function check_heading(heading)
  open = open:filter(function(level) return level < heading.level end) .. { heading.level }
  if heading.level > #open then
    common.note(("the heading '%s' skips a level, which PDF/UA forbids, and was set at level %d.")
      :format(pandoc.utils.stringify(heading), #open))
    heading.level = #open
  end
  return heading
end

-- The heading in a callout is its title.
local function skip_callout(div)
  if div.classes:find_if(function(class) return class:match("^callout") end) then return div, false end
end

local function check_raw(raw)
  local shown = raw.format == "html" and (FORMAT == "html" or raw.text:match("^<[/!]") or raw.text:match("<table"))
  if (raw.format == "html" or raw.format:match("tex$")) and not shown then
    local start = raw.text:match("%S+") or ""
    local remedy = LATEX_BREAKS:includes(start) and "{{< pagebreak >}}" or "Markdown"
    common.note(("%s is raw %s, which %s output leaves out. Use %s for it.")
      :format(start, raw.format, FORMAT == "typst" and "pdf" or FORMAT, remedy))
  end
end

local function prepare(doc)
  doc = doc:walk({ Image = check_image, RawInline = check_raw, RawBlock = check_raw })
  doc = content(doc:walk({ traverse = "topdown", Div = skip_callout, Header = check_heading }))
  return FORMAT == "typst" and doc:walk({ Math = describe_equation }) or doc
end

return { { Pandoc = prepare } }
