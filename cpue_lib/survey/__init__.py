"""From survey files to the sets that are modelled: read, join, filter and bin."""
