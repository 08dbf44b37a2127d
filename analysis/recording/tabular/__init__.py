"""From a table of numbers to what it holds: an ECG, beats, or an oximeter's readings."""
