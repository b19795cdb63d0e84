-- Takes out of the paper what is meant for the author, and prints it: unanswered prompts and data warnings.

local common = pandoc.system.with_working_directory(pandoc.path.directory(PANDOC_SCRIPT_FILE), function()
  return dofile("lib/common.lua")
end)
local is = common.is

local said = {}

local function tell(message)
  if not said[message] then
    said[message] = true
    common.note(message)
  end
end

-- A heading with nothing under it but prompts goes with them.
local function without_prompts(blocks)
  local kept, heading = pandoc.Blocks({}), "the start"
  for i, block in ipairs(blocks) do
    if block.t == "Header" then heading = pandoc.utils.stringify(block) end
    if is(block, "prompt") then
      tell("unanswered prompt under '" .. heading .. "': " .. pandoc.utils.stringify(block))
      local before, after = kept[#kept], blocks[i + 1]
      local ends = after == nil or after.t == "Header" or is(after, "provenance")
      if before and before.t == "Header" and ends and (after and after.level or 1) <= before.level then
        kept:remove()
      end
    else
      kept:insert(block)
    end
  end
  return kept
end

function Pandoc(doc)
  local simulated = false
  doc.blocks = doc.blocks:walk({
    Div = function(div)
      if div.classes:includes("cpue-warning") then
        tell(pandoc.utils.stringify(div))
        return {}
      elseif div.classes:includes("cpue-simulated") then
        simulated = true
        return {}
      end
    end,
    Blocks = without_prompts,
  })
  local sedar = doc.meta.sedar or {}
  sedar.simulated = sedar.simulated or simulated
  doc.meta.sedar = sedar
  if pandoc.utils.stringify(doc.meta.author or ""):match("^Author names") then
    tell("unanswered prompt in the front matter: name the authors.")
  end
  if pandoc.utils.stringify(sedar.number or ""):match("^SEDAR##") then
    tell("unanswered prompt in the front matter: give the document number.")
  end
  return doc
end
