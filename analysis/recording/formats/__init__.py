"""One reader for each format. ``readers`` has their table."""
