-- Reads the record that `Paper` leaves of its inputs. Stops if they have changed since, as they can have
-- when Quarto reuses results under `cache` or `freeze`, and stamps the document with their fingerprint.

local common = dofile("lib/common.lua")

local REMEDY = "Remove 'cache' and 'freeze' from the paper and _quarto.yml (cpue-lib keeps its own cache), "
  .. "or use 'cpue render'."

local function read(path)
  local file = io.open(path, "rb")
  if not file then return nil end
  local content = file:read("a")
  file:close()
  return content
end

-- As in cpue_lib/paper/digests.py: of a file's bytes, of a folder's names, or empty.
local function digest(path)
  local is_folder, names = pcall(pandoc.system.list_directory, path)
  if is_folder then table.sort(names) end
  local content = is_folder and table.concat(names, "\n") or read(path)
  return content and pandoc.utils.sha1(content) or ""
end

local function require_unchanged(digests)
  for path, earlier in pairs(digests) do
    if digest(pandoc.path.join({ quarto.project.directory, path })) ~= earlier then
      common.refuse(path .. " has changed since Quarto stored this paper's results. " .. REMEDY)
    end
  end
end

local function require_fresh(record)
  require_unchanged(record.inputs)
  -- `cache` stores only what the chunks showed, but `freeze` stores the prose too.
  if digest(quarto.project.directory .. "/_freeze") ~= "" then require_unchanged(record.prose) end
end

-- A paper whose `Paper` chunks are all hidden shows no record, so stored results cannot be checked.
local function require_nothing_stored()
  local source = quarto.doc.input_file
  local folder, name = pandoc.path.directory(source), pandoc.path.filename(source)
  local stores = digest(folder .. "/.jupyter_cache") .. digest(quarto.project.directory .. "/_freeze")
  if stores ~= "" and not name:match("^cpue%-render") and (read(source) or ""):match("=%s*Paper%(") then
    common.refuse("results that Quarto stored under 'cache' or 'freeze' cannot be checked against the data. "
      .. "Remove 'include: false' from the chunk that creates the Paper, or use 'cpue render'.")
  end
end

-- Generated text may cite a work that the project's older or edited bibliography lacks.
local function add_references(doc, bibtex)
  local works = pandoc.read(bibtex, "bibtex").meta.references
  local lacking = {}
  for _, work in ipairs(works) do lacking[pandoc.utils.stringify(work.id)] = work end
  local cites = pandoc.Blocks({})
  doc.blocks:walk({ Cite = function(cite) cites:insert(pandoc.Plain({ cite })) end })
  for _, work in ipairs(pandoc.utils.references(pandoc.Pandoc(cites, doc.meta))) do lacking[work.id] = nil end
  doc.meta.references = common.list(doc.meta.references)
    .. works:filter(function(work) return lacking[pandoc.utils.stringify(work.id)] end)
end

local function stamp(meta, fingerprints)
  local text = table.concat(fingerprints, " ")
  if FORMAT == "typst" then
    common.add_to_header(meta, "typst", ('#set document(keywords: "%s")'):format(text))
  elseif FORMAT == "html" then
    common.add_to_header(meta, "html", ('<meta name="cpue-fingerprint" content="%s">'):format(text))
  else
    meta["cpue-fingerprint"] = text -- becomes a property of the Word file
  end
end

return function(doc)
  if doc.meta.cpue and doc.meta.cpue.checked then return doc end -- see templates/engine
  doc.meta.cpue = { checked = true }
  local texts, generated = pandoc.List({}), false
  doc.blocks = doc.blocks:walk({
    RawBlock = function(raw)
      if raw.format ~= "cpue" then return nil end
      if not texts:includes(raw.text) then texts:insert(raw.text) end
      return {}
    end,
    Div = function(div) generated = generated or div.classes:includes("cpue") end,
  })
  if generated and #texts == 0 then
    common.refuse("Quarto stored this paper's results under an earlier cpue-lib. " .. REMEDY)
  end
  if quarto and #texts == 0 then require_nothing_stored() end
  local fingerprints = pandoc.List({})
  for i, text in ipairs(texts) do
    local record = pandoc.json.decode(text, false)
    if quarto then require_fresh(record) end
    if record.fingerprint ~= "" then fingerprints:insert("cpue-fingerprint-1:" .. record.fingerprint) end
    local bibtex = i == 1 and read(record.bibliography)
    if bibtex then add_references(doc, bibtex) end
  end
  if #fingerprints > 0 then stamp(doc.meta, fingerprints) end
  return doc
end
