"""``apnea-web batch``: every night in a tree of folders. ``run.py`` has the steps in order."""
