class Refused(Exception):
    """A service will not do what was asked. The message tells the user why, and what to do."""


class NotFound(LookupError):
    """What was asked for does not exist. Pages and the API answer 404."""
