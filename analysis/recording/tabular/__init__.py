"""Tables of numbers: parse the table, find out what it holds, then read it."""
