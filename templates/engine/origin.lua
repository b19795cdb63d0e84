-- `cpue render` adds this filter, for a project whose own filters predate filters/lib/origin.lua.

local filters = pandoc.path.join({ pandoc.path.directory(PANDOC_SCRIPT_FILE), "..", "filters" })
return { { Pandoc = pandoc.system.with_working_directory(filters, function() return dofile("lib/origin.lua") end) } }
