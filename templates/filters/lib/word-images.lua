-- The size of an image in Word. Pandoc knows nothing of panels, of landscape sections or of a page's height.

local images = {}

local TWIPS = 1440 -- in an inch
local INCHES = { [""] = 1 / 96, px = 1 / 96, pt = 1 / 72, mm = 1 / 25.4, cm = 1 / 2.54, ["in"] = 1 }
local FOR_CAPTION = 1 -- inch

local function inches(written, whole)
  local number, unit = (written or ""):match("^([%d.]+)([%a%%]*)$")
  local scale = unit == "%" and whole / 100 or INCHES[unit]
  return scale and tonumber(number) and tonumber(number) * scale
end

local function own_size(image)
  local project = quarto and image.src:match("^/") and quarto.project.directory or ""
  local _, content = pandoc.mediabag.fetch(project .. image.src)
  local size = pandoc.image.size(content)
  return size.width / size.dpi_horz, size.height / size.dpi_vert
end

local function fit(image, across, down)
  local width, height = inches(image.attributes.width, across), inches(image.attributes.height, down)
  local is_read, own_width, own_height = pcall(own_size, image)
  if is_read then
    width = width or height and height * own_width / own_height or own_width
    height = height or width * own_height / own_width
  end
  if not width then return nil end
  local ratio = math.min(1, across / width, height and down / height or 1)
  image.attributes.width = ("%.3fin"):format(ratio * width)
  image.attributes.height = height and ("%.3fin"):format(ratio * height)
  image.classes:insert("cpue-fitted")
  return image
end

-- Into a room that is given in twentieths of a point. An image is fitted once, to the innermost.
function images.fit(blocks, width, height)
  return blocks:walk({
    Image = function(image)
      if image.classes:includes("cpue-fitted") then return nil end
      return fit(image, width / TWIPS, height / TWIPS - FOR_CAPTION)
    end,
  })
end

return images
