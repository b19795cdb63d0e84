-- Runs last, and evens out what the engines and their versions do differently.

local common = pandoc.system.with_working_directory(pandoc.path.directory(PANDOC_SCRIPT_FILE), function()
  return dofile("lib/common.lua")
end)

-- Pandoc and Quarto 1.7 can drop the alternative text in Typst, and Word would get the caption in its place.
local function describe(image)
  local alt = image.attributes["data-alt"]
  if not alt then return nil end
  image.attributes["data-alt"], image.attributes["fig-alt"], image.attributes.alt = nil, nil, nil
  image.caption = { pandoc.Str(alt) }
  if FORMAT ~= "typst" then return image end
  local rule = pandoc.RawInline("typst", "#[#set image(alt: " .. common.typst_string(alt) .. ");")
  return { rule, image, pandoc.RawInline("typst", "];") }
end

-- Quarto loads jQuery and RequireJS from the network for any HTML output, even a DataFrame.
local function without_remote_scripts(doc)
  local has_scripts = false
  doc.blocks:walk({ RawBlock = function(raw) has_scripts = has_scripts or raw.text:match("<script") end })
  if has_scripts then return doc end
  return doc:walk({
    RawBlock = function(raw)
      raw.text = raw.text:gsub('<script src="https://[^>]*></script>', ""):gsub("<script[^>]*>define%('jquery'.-</script>", "")
      return raw
    end,
  })
end

-- The cover shows these, and Word would show them again. They were kept until now for `meta` shortcodes.
local function finish(doc)
  doc.meta.title = doc.meta.cover.title or doc.meta.title
  for _, shown in ipairs({ "subtitle", "author", "authors", "date", "abstract" }) do doc.meta[shown] = nil end
  return FORMAT == "html" and without_remote_scripts(doc) or doc
end

return { { Image = describe, Pandoc = finish } }
