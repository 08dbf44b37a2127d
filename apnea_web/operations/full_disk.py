"""Reading SQLite on a full disk, when a backup is wanted most.

Even a reader needs room for the index of SQLite's log, unless it has the database to itself.
"""

import sqlite3
from contextlib import closing

from django.db import connection

from apnea_web.storage import is_data_disk_full

_SOLE_USE = "PRAGMA locking_mode=EXCLUSIVE;"


def connect_despite_full_disk() -> None:
    if connection.vendor == "sqlite" and is_data_disk_full() and not _can_be_shared():
        options = connection.settings_dict["OPTIONS"]
        options["init_command"] = _SOLE_USE + options["init_command"]


def _can_be_shared() -> bool:
    # Not through Django, which leaves a connection that failed as it began holding its lock.
    try:
        with closing(sqlite3.connect(connection.settings_dict["NAME"])) as database:
            database.execute("SELECT count(*) FROM sqlite_master")
    except sqlite3.OperationalError:
        return False
    return True


def let_others_in() -> None:
    """Before long work on files, in which someone may make room and the clinic go on."""
    if _SOLE_USE in connection.settings_dict["OPTIONS"].get("init_command", ""):
        connection.close()
