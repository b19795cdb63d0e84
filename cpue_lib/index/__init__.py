"""From fitted components to the index, its variance and the evidence on its fitness for use."""
