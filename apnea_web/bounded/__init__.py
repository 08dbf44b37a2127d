"""Users' files are parsed here: in a process of their own, with capped memory and time.

A small file can cost a parser gigabytes or hours. The web process therefore only stores files, and
has ``call`` read them. This needs neither the broker nor a worker.
"""

from apnea_web.bounded.client import call, start, warm_up

__all__ = ["call", "start", "warm_up"]
