-- The built-in engine adds this filter, for a project whose own filters predate filters/lib/content.lua.

local filters = pandoc.path.join({ pandoc.path.directory(PANDOC_SCRIPT_FILE), "..", "filters" })
return { { Pandoc = pandoc.system.with_working_directory(filters, function() return dofile("lib/content.lua") end) } }
