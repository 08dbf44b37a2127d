"""The folder to which devices' software exports. ``rounds.py`` has the steps in order."""
