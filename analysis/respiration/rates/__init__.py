"""Ways to get breaths a minute from an evenly sampled EDR."""
