-- An author's own tables, in Markdown or from a DataFrame.

local common = dofile("lib/common.lua")
local stringify = pandoc.utils.stringify
local tables = {}

local function body_rows(element)
  local rows = pandoc.List({})
  for _, body in ipairs(element.bodies) do rows:extend(body.body) end
  return rows
end

function tables.rows(element)
  return pandoc.List(element.head.rows) .. body_rows(element) .. pandoc.List(element.foot.rows)
end

local function is_number(text)
  return text == "NaN" or text == "..." or tonumber((text:gsub("[,%%]", ""))) ~= nil
end

-- pandas gives the names of an index a header row of their own.
local function merge_index_names(head, count)
  local names, above = head.rows[#head.rows], head.rows[#head.rows - 1]
  if not above or #names.cells <= count or stringify(names.cells[count + 1].contents) ~= "" then return end
  for i = 1, count do
    if stringify(above.cells[i].contents) ~= "" then return end
  end
  for i = 1, count do above.cells[i].contents = names.cells[i].contents end
  head.rows:remove()
end

-- Numbers go right and text left. Cells are counted from the right, since an index may span rows.
local function align_columns(element, index_columns)
  local specs = element.colspecs
  for i = 1, #specs do
    local has_text = i <= index_columns or body_rows(element):find_if(function(row)
      local cell = row.cells[#row.cells - #specs + i]
      return cell and not is_number(stringify(cell.contents))
    end)
    specs[i] = { has_text and pandoc.AlignLeft or pandoc.AlignRight }
  end
  element.colspecs = specs
  for _, row in ipairs(element.head.rows) do
    for _, cell in ipairs(row.cells) do
      if cell.col_span > 1 then cell.alignment = pandoc.AlignCenter end
    end
  end
end

local function count_index_columns(html)
  local first_row = html:match("<tbody>(.-)</tr>") or ""
  return select(2, first_row:gsub("<th[ >]", ""))
end

local function tell_of_losses(html)
  if html:find("<td>...</td>", 1, true) then
    common.note("pandas left rows or columns out of a DataFrame. To show them all, put "
      .. "pd.set_option('display.max_rows', None, 'display.max_columns', None) before it.")
  end
  if html:match("[^>]%.%.%.</td>") then
    common.note("pandas cut a long text short in a DataFrame. To show it all, put "
      .. "pd.set_option('display.max_colwidth', None) before it.")
  end
  if html:match("<style[^>]*>%s*#T_") then
    common.note("a styled DataFrame keeps its number formats, but not its colours or fonts.")
  end
end

local function from_dataframe(html)
  tell_of_losses(html)
  local index_columns = count_index_columns(html)
  local plain = html:match("<table.*</table>"):gsub(">&nbsp;<", "><"):gsub("<tbody>.*", function(body)
    return (body:gsub("<(/?)th([ >])", "<%1td%2"))
  end)
  local element = pandoc.read(plain:gsub(' style="[^"]*"', ""):gsub(' %a+align="%a+"', ""), "html").blocks[1]
  element.attr = pandoc.Attr()
  if index_columns > 0 then merge_index_names(element.head, index_columns) end
  align_columns(element, index_columns)
  return element
end

-- Quarto reads other HTML tables itself, with their colours.
function tables.from_html(raw)
  local html = raw.format == "html" and raw.text or ""
  if not html:match("<table.*</table>") or html:match("disable%-processing") then return nil end
  local is_styled = html:match('<table id="T_') -- from DataFrame.style
  if is_styled or html:match('<table[^>]* class="dataframe"') then return from_dataframe(html) end
  if not quarto then return pandoc.read(html, "html-native_divs").blocks end
end

-- Older Pandocs leave `{#tbl-x tbl-colwidths="[60,40]"}` at the end of the caption.
function tables.take_attributes(element)
  local words = pandoc.utils.blocks_to_inlines(element.caption.long)
  local tail = pandoc.Inlines({})
  while #words > 0 and not stringify(tail):match("^{") do tail:insert(1, words:remove()) end
  local written = stringify(tail):gsub("“", '"'):gsub("”", '"'):gsub("‘", "'"):gsub("’", "'")
  local span = written:match("^{.*}$") and pandoc.read("[]" .. written).blocks[1].content[1]
  if not span or span.t ~= "Span" then return element end
  if #words > 0 and words[#words].t == "Space" then words:remove() end
  element.attr, element.caption.long = span.attr, { pandoc.Plain(words) }
  return element
end

-- Every table is as wide as the text, so widths are only proportions.
local function fill_width(element)
  local specs, total = element.colspecs, 0
  for _, spec in ipairs(specs) do total = total + (spec[2] or 0) end
  for i, spec in ipairs(specs) do specs[i] = { spec[1], spec[2] and spec[2] / total } end
  element.colspecs = specs
  return element
end

-- From `tbl-colwidths`. Columns that it leaves out share the rest.
function tables.set_widths(element, written)
  local percents, total, specs = {}, 0, element.colspecs
  for number in written:gmatch("[%d.]+") do
    percents[#percents + 1], total = tonumber(number), total + tonumber(number)
  end
  if #percents == 0 and written ~= "false" then return fill_width(element) end
  local rest = math.max(100 - total, 10) / math.max(#specs - #percents, 1)
  for i, spec in ipairs(specs) do specs[i] = { spec[1], #percents > 0 and (percents[i] or rest) or nil } end
  element.colspecs = specs
  return fill_width(element)
end

return tables
