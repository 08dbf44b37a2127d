"""The default network, run by NumPy."""
