class UsageError(Exception):
    """A command cannot go on. Its message is printed alone, and the exit status is 2."""
