"""CSV and other text, parsed into a table of numbers."""
