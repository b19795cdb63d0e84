-- Word's page. Pandoc takes its size, typeface and header from reference.docx alone, so it is handed a copy
-- that has the paper's own.

local common = dofile("lib/common.lua")
local page = {}

local DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
local section -- the page's properties, as Pandoc will write them at the end of the document

local function part(archive, path)
  return pandoc.List(archive.entries):find_if(function(entry) return entry.path == path end):contents()
end

local function adapted(path, xml, cover)
  local function replace(pattern, new) return (xml:gsub(pattern, function() return new end)) end
  if path == "word/document.xml" and cover["paper-width"] then
    local width, height = common.text(cover["paper-width"]), common.text(cover["paper-height"])
    return replace("<w:pgSz[^>]*>", ('<w:pgSz w:w="%s" w:h="%s"/>'):format(width, height))
  elseif path == "word/styles.xml" and cover.font then
    local font = common.xml(common.text(cover.font))
    local fonts = ('<w:rFonts w:ascii="%s" w:hAnsi="%s" w:cs="%s"/>'):format(font, font, font)
    return (xml:gsub("(<w:rPrDefault>.-)<w:rFonts[^>]*>", function(before) return before .. fonts end, 1))
  elseif path:match("^word/header") and cover.header then
    return replace("<w:t>Working paper</w:t>", '<w:t xml:space="preserve">' .. common.xml(common.text(cover.header)) .. "</w:t>")
  end
  return xml
end

local function rewrite_reference(change)
  local path = PANDOC_WRITER_OPTIONS.reference_doc
  if not path then return end
  local entries = pandoc.List(pandoc.zip.Archive(select(2, pandoc.mediabag.fetch(path))).entries):map(function(entry)
    return pandoc.zip.Entry(entry.path, change(entry.path, entry:contents()))
  end)
  pandoc.mediabag.insert(path, DOCX, pandoc.zip.Archive(entries):bytestring())
end

function page.prepare(meta)
  rewrite_reference(function(path, xml) return adapted(path, xml, meta.cover or {}) end)
end

local function upright()
  if not section then
    local empty = pandoc.write(pandoc.Pandoc({}), "docx", { reference_doc = PANDOC_WRITER_OPTIONS.reference_doc })
    section = part(pandoc.zip.Archive(empty), "word/document.xml"):match("<w:sectPr.*</w:sectPr>")
  end
  return section
end

local function measure(tag, name)
  return tonumber(upright():match("<w:" .. tag .. "[^>]* w:" .. name .. '="(%d+)"'))
end

-- In twentieths of a point.
function page.text_width(is_turned)
  return measure("pgSz", is_turned and "h" or "w") - measure("pgMar", "left") - measure("pgMar", "right")
end

function page.text_height(is_turned)
  return measure("pgSz", is_turned and "w" or "h") - measure("pgMar", "top") - measure("pgMar", "bottom")
end

local function turned(xml)
  local size = ('<w:pgSz w:w="%d" w:h="%d" w:orient="landscape"/>'):format(measure("pgSz", "h"), measure("pgSz", "w"))
  return (xml:gsub("<w:pgSz[^>]*>", size))
end

-- The properties of an upright and of a landscape section, both with the header and the page numbers.
function page.sections()
  return upright(), turned(upright())
end

-- The last section takes its properties from reference.docx.
function page.turn_last_section()
  upright() -- is read first
  rewrite_reference(function(path, xml) return path == "word/document.xml" and turned(xml) or xml end)
end

return page
