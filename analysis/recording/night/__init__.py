"""From the files given to one night: unpacking, grouping, joining and aligning them."""
