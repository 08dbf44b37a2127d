"""The parts of the fused EDR: its sources, their weights and its sign."""
