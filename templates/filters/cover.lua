-- Builds the cover, the title page, the citation and the running header from the front matter, each value once.

local common = pandoc.system.with_working_directory(pandoc.path.directory(PANDOC_SCRIPT_FILE), function()
  return dofile("lib/common.lua")
end)
local list, refuse = common.list, common.refuse
local stringify, kind = pandoc.utils.stringify, pandoc.utils.type
local MONTHS = { "January", "February", "March", "April", "May", "June", "July", "August", "September",
  "October", "November", "December" }
local KEYS = pandoc.List({ "number", "submitted", "revised", "workshop", "draft", "notice", "publisher", "floats",
  "simulated" })

-- Typst's name for each size, and Word's width and height in twentieths of a point.
local PAPERS = { letter = { "us-letter", 12240, 15840 }, legal = { "us-legal", 12240, 20160 },
  a4 = { "a4", 11906, 16838 }, a3 = { "a3", 16838, 23811 }, a5 = { "a5", 8391, 11906 }, b5 = { "iso-b5", 9978, 14173 } }

local function inlines(value)
  if not value or stringify(value) == "" then return nil end
  if kind(value) == "Blocks" then value = pandoc.utils.blocks_to_inlines(value, { pandoc.Space() }) end
  value = pandoc.Inlines(kind(value) == "Inlines" and value or stringify(value))
  return value:walk({ SoftBreak = pandoc.Space })
end

local function join(items, between, last)
  local joined = pandoc.Inlines({})
  for i, item in ipairs(items) do
    if i > 1 then joined:extend(pandoc.Inlines(i == #items and last or between)) end
    joined:extend(pandoc.Inlines(item))
  end
  return joined
end

local function and_list(items)
  return join(items, ", ", #items == 2 and " and " or ", and ")
end

local function sentence(words)
  return stringify(words):match("[.?!]$") and words or words .. pandoc.Inlines(".")
end

local function date(value)
  local year, month, day = stringify(value):match("^(%d%d%d%d)%-(%d%d)%-(%d%d)")
  local parts = year and { year = tonumber(year), month = tonumber(month), day = tonumber(day) }
  if not parts or os.date("%Y%m%d", os.time(parts)) ~= year .. month .. day then
    refuse("'" .. stringify(value) .. "' in the front matter is not a date. Write it like 2026-03-31.")
  end
  parts.text = parts.day .. " " .. MONTHS[parts.month] .. " " .. year
  return parts
end

-- The names, the names with their affiliations' numbers, and the numbered affiliations.
-- Quarto leaves bare names in `author`, and keeps what was written in `authors`.
local function authors(meta)
  local names, numbers, places, known = pandoc.List({}), {}, pandoc.List({}), {}
  for i, author in ipairs(list(meta.authors or meta.author)) do
    if kind(author) ~= "table" then author = { name = author } end
    local name = author.name
    if kind(name) == "table" then name = name.literal or join({ name.given or "", name.family or "" }, " ") end
    names[i], numbers[i] = inlines(name) or refuse("an author has no 'name'."), {}
    for _, place in ipairs(list(author.affiliation or author.affiliations)) do
      if kind(place) == "table" then
        local lines = pandoc.List({})
        for _, key in ipairs({ "name", "department", "address", "city", "state", "postal-code", "country" }) do
          if inlines(place[key]) then lines:insert(inlines(place[key])) end
        end
        place = #lines > 0 and join(lines, ", ") or refuse("an affiliation has no 'name'. Write it out in full.")
      end
      if not known[stringify(place)] then
        places:insert(inlines(place))
        known[stringify(place)] = #places
      end
      table.insert(numbers[i], known[stringify(place)])
    end
  end
  if #places < 2 then return names, names, places end
  local marked, numbered = {}, {}
  for i, name in ipairs(names) do marked[i] = name .. { pandoc.Superscript(table.concat(numbers[i], ",")) } end
  for i, place in ipairs(places) do numbered[i] = pandoc.Inlines({ pandoc.Superscript(tostring(i)) }) .. place end
  return names, marked, numbered
end

-- A block that each format's template styles by its name.
local function part(name, content)
  if FORMAT == "typst" then
    return { pandoc.RawBlock("typst", "#(part." .. name .. ")["), pandoc.Div(content), pandoc.RawBlock("typst", "]") }
  end
  return { pandoc.Div(content, pandoc.Attr("", { name }, FORMAT == "docx" and { ["custom-style"] = name } or {})) }
end

local function raw_typst(code)
  return pandoc.Inlines({ pandoc.RawInline("typst", code) })
end

local function typst_string(words)
  return raw_typst(common.typst_string(stringify(words)))
end

local function add_page_design(cover, meta)
  local size, font = common.text(meta.papersize), common.text(meta.mainfont)
  if size then
    local name = size:lower():gsub("^us%-", ""):gsub("^iso%-", ""):gsub("paper$", "")
    local paper = PAPERS[name] or refuse("'papersize' is '" .. size .. "'. Write letter, legal, a3, a4, a5 or b5.")
    cover["css-paper"], cover["typst-paper"] = name, typst_string(paper[1])
    cover["paper-width"], cover["paper-height"] = tostring(paper[2]), tostring(paper[3])
  end
  if font then cover.font, cover["typst-font"] = font, typst_string(font) end
end

function Pandoc(doc)
  local meta, sedar = doc.meta, doc.meta.sedar or {}
  for key in pairs(sedar) do
    if not KEYS:includes(key) then
      refuse("'" .. key .. "' is not a key of 'sedar'. The keys are: " .. table.concat(KEYS, ", ") .. ".")
    end
  end
  local title = inlines(meta.title) or refuse("the front matter has no 'title'.")
  local number = inlines(sedar.number) or refuse("the front matter has no 'number' under 'sedar'.")
  if inlines(meta.subtitle) then title = join({ title, inlines(meta.subtitle) }, ": ") end
  if meta.addendum then title = join({ "Addendum to", title }, ": ") end
  local names, marked, places = authors(meta)
  local latest = date(sedar.submitted or meta.date or refuse("the front matter has no 'submitted' date under 'sedar'."))
  if sedar.submitted and meta.date then
    common.note("'date' is not shown, because the cover takes its dates from 'sedar'.")
  end
  local dates = pandoc.List({ "Submitted " .. latest.text })
  for _, revised in ipairs(list(inlines(sedar.revised) and sedar.revised or nil)) do
    local earlier = latest
    latest = date(revised)
    if os.time(latest) < os.time(earlier) then
      refuse("the revised date " .. latest.text .. " is before " .. earlier.text .. ". List the dates in order.")
    end
    dates:insert("Revised " .. latest.text)
  end

  local cited = pandoc.List({ pandoc.Inlines(tostring(latest.year)), title, number, inlines(sedar.publisher) })
  if #names > 0 then cited:insert(1, and_list(names)) end
  local citation = join(cited:map(sentence), " ") .. raw_typst(" #context counter(page).final().first()~pp.")
  local draft = sedar.draft == true and "Draft" or inlines(sedar.draft)
  local lines, front = { pandoc.LineBreak() }, pandoc.Blocks({})
  local function add(name, words)
    if words and #words > 0 then front:extend(part(name, { pandoc.Para(words) })) end
  end
  local paged = FORMAT == "typst" or FORMAT == "docx"
  if FORMAT ~= "docx" then add("cover-title", title) end -- Word's comes from the title property
  add("cover-authors", and_list(paged and names or marked))
  add("page-affiliations", not paged and join(places, lines))
  add("cover-number", number)
  add("page-workshop", not paged and inlines(sedar.workshop))
  add("cover-dates", join(dates, lines))
  add("page-draft", not paged and draft)
  add("cover-notice", inlines(sedar.notice))
  add("cover-citation", join({ { pandoc.Strong("Please cite this document as:") }, citation }, lines))
  if paged then
    front:insert(pandoc.RawBlock("typst", "#pagebreak()\n#counter(page).update(1)"))
    front:insert(pandoc.RawBlock("openxml", '<w:p><w:r><w:br w:type="page"/></w:r></w:p>'))
    add("page-workshop", inlines(sedar.workshop))
    add("page-title", title)
    add("page-authors", and_list(marked))
    add("page-affiliations", join(places, lines))
    add("page-date", MONTHS[latest.month] .. " " .. latest.year)
    add("page-draft", draft)
  end
  if inlines(meta.abstract) then
    front:insert(pandoc.Header(1, "Abstract", pandoc.Attr("given-abstract", { "unnumbered" })))
    front:extend(kind(meta.abstract) == "Blocks" and meta.abstract or { pandoc.Para(inlines(meta.abstract)) })
  end
  if inlines(meta.keywords) then
    front:insert(pandoc.Para(join({ { pandoc.Strong("Keywords:") }, join(list(meta.keywords):map(inlines), ", ") }, " ")))
  end
  if PANDOC_WRITER_OPTIONS.table_of_contents then front:insert(pandoc.RawBlock("typst", "#outline()")) end
  doc.blocks = front .. doc.blocks:walk({
    Div = function(div)
      if div.classes:includes("provenance") then
        return pandoc.Blocks({ div.content:remove(1) }) .. pandoc.Blocks(part("provenance", div.content))
      end
    end,
  })

  local mark = sedar.simulated and "SIMULATED DATA: not for assessment" or nil
  meta.cover = {
    title = title,
    number = number,
    header = table.concat({ stringify(number), mark }, "  |  "),
    simulated = mark,
    language = stringify(meta.lang or "en"):match("^%a+"),
    ["plain-title"] = stringify(title),
    ["typst-title"] = typst_string(title),
    ["typst-authors"] = typst_string(and_list(names)),
    ["typst-date"] = raw_typst(("datetime(year: %d, month: %d, day: %d)"):format(latest.year, latest.month, latest.day)),
  }
  add_page_design(meta.cover, meta)
  meta.subject = meta.cover.header -- Word's page header shows it
  doc.meta = meta
  return doc
end
