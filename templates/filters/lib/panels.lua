-- Quarto's `layout`, `layout-ncol` and `layout-nrow`, as rows of cells that each have a share of the width.

local common = dofile("lib/common.lua")
local panels = {}

-- A Div for each cell. A heading goes with what follows it.
function panels.cells(blocks)
  local found, waiting = pandoc.Blocks({}), pandoc.Blocks({})
  for i, block in ipairs(blocks) do
    waiting:insert(block)
    if block.t ~= "Header" or i == #blocks then
      found:insert(pandoc.Div(waiting))
      waiting = pandoc.Blocks({})
    end
  end
  return found
end

local function whole_number(name, written)
  local number = math.tointeger(tonumber(written))
  return number and number > 0 and number or common.refuse("'" .. name .. "' is " .. written .. ". Write a whole number.")
end

-- The relative widths in each row. A negative one is a gap.
local function pattern(options, count)
  if options.layout then
    local rows = pandoc.List({})
    for row in options.layout:gmatch("%[([^%[%]]*)%]") do
      local widths = pandoc.List({})
      for width in row:gmatch("%-?[%d.]+") do widths:insert(tonumber(width)) end
      if widths:find_if(function(width) return width > 0 end) then rows:insert(widths) end
    end
    return #rows > 0 and rows or common.refuse("'layout' is " .. options.layout .. ". Write it like [[1, 1], [1]].")
  end
  local columns = options["layout-ncol"] and whole_number("layout-ncol", options["layout-ncol"])
    or math.ceil(count / whole_number("layout-nrow", options["layout-nrow"]))
  local widths = {}
  for i = 1, columns do widths[i] = 1 end
  return { widths }
end

-- The pattern's last row repeats as often as it is needed.
function panels.rows(cells, options)
  local waiting, rows = pandoc.List(cells):clone(), pandoc.List({})
  local widths_by_row = pattern(options, #waiting)
  while #waiting > 0 do
    local widths, row, total = widths_by_row[math.min(#rows + 1, #widths_by_row)], pandoc.List({}), 0
    for _, width in ipairs(widths) do total = total + math.abs(width) end
    for _, width in ipairs(widths) do
      local content = width > 0 and #waiting > 0 and waiting:remove(1).content or pandoc.Blocks({})
      row:insert({ share = math.abs(width) / total, content = content })
    end
    rows:insert(row)
  end
  return rows
end

return panels
