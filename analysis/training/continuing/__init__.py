"""Training that starts from a model, and keeps what the nights at hand cannot teach.

The new model holds the first one's members unchanged, and a continued copy of each. The copies
read only the sets of signals that the nights have. So all else stays exactly as it was.
"""
