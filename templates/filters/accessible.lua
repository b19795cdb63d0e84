-- Prepares what PDF/UA needs (alternative text, heading levels), and tells of content that a format cannot show.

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

-- A display equation's label must stay next to it, so the text is set around both.
local function describe_equations(inlines)
  local described, i = pandoc.Inlines({}), 1
  while inlines[i] do
    local last = i
    if inlines[i].t == "Math" then
      local label = inlines[i + 1] and inlines[i + 1].t == "Space" and i + 2 or i + 1
      if inlines[label] and inlines[label].t == "Str" and inlines[label].text:match("^{#eq%-") then last = label end
      local rule = '#[#set math.equation(alt: "%s") if sys.version >= version(0, 14, 0);'
      described:insert(pandoc.RawInline("typst", rule:format(spoken(inlines[i].text))))
    end
    for j = i, last do described:insert(inlines[j]) end
    if inlines[i].t == "Math" then described:insert(pandoc.RawInline("typst", "];")) end
    i = last + 1
  end
  return described
end

local function check_image(image)
  if image.src:match("^%a%a+://") or image.src:match("^//") then
    error("cpue: the image " .. image.src .. " is on the network. Save it in the paper's folder.", 0)
  end
  if FORMAT == "typst" then image.src = image.src:gsub("%%20", " ") end
  if FORMAT == "docx" and image.classes:includes("cpue-figure") then
    image.src = image.src:gsub("%.svg$", ".png")
  elseif FORMAT == "docx" and image.src:match("%.svg$") then
    io.stderr:write("cpue note: Word may not show the image ", image.src, ". Give it as a PNG.\n")
  end
  if not image.attributes["fig-alt"] then
    io.stderr:write("cpue note: the image ", image.src, " has no fig-alt, so screen readers get no description.\n")
    local caption = pandoc.utils.stringify(image.caption)
    image.attributes["fig-alt"] = caption ~= "" and caption or "Image without a description"
  end
  image.attributes["data-alt"] = image.attributes["fig-alt"] -- finish.lua reads it
  return image
end

-- Without a label a table has no number, and Quarto would leave its caption out of the PDF.
local function caption_above(element)
  local caption = pandoc.utils.blocks_to_inlines(element.caption.long)
  if FORMAT ~= "typst" or #caption == 0 or element.identifier ~= "" or pandoc.utils.stringify(caption):match("{#tbl%-") then
    return nil
  end
  element.caption.long = {}
  return { pandoc.Para(caption), element }
end

local level = 0

local function check_heading(heading)
  if heading.level > level + 1 then
    io.stderr:write(("cpue note: the heading '%s' skips a level, which PDF/UA forbids, and was set at level %d.\n")
      :format(pandoc.utils.stringify(heading), level + 1))
    heading.level = level + 1
  end
  level = heading.level
  return heading
end

local function check_raw(raw)
  local shown = raw.format == "html" and (FORMAT == "html" or raw.text:match("^<[/!]") or raw.text:match("<table"))
  if (raw.format == "html" or raw.format:match("tex$")) and not shown then
    io.stderr:write("cpue note: ", (raw.text:gsub("%s+", " "):gsub("^(%S*).*", "%1")), " is raw ", raw.format,
      ", which ", FORMAT == "typst" and "pdf" or FORMAT, " output leaves out. Use Markdown for it.\n")
  end
end

return { { Image = check_image, Header = check_heading, RawInline = check_raw, RawBlock = check_raw,
  Table = caption_above, Inlines = FORMAT == "typst" and describe_equations or nil } }
