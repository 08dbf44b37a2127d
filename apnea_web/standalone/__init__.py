"""Nights analysed with no server and no database: the work of ``analyze`` and ``batch``."""
