"""JSON and JSON Lines, as apps write packets of samples, intervals or readings."""
