"""What a batch has done and has yet to do. On disk, it survives a kill and costs no memory.

Names are stored as JSON, because a file's name need not be valid text.
"""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path

from analysis.recording import Outline
from apnea_web.errors import Refused
from apnea_web.standalone.batch.row import Row
from apnea_web.standalone.batch.tasks import Glance, Night, Outcome, outputs_of

#: In the output folder.
WORK_FOLDER = ".apnea-batch"
# The lock keeps a second batch out. What failed is forgotten, and so is tried again.
_OPENING = """
PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;
PRAGMA cache_size = -512;
CREATE TABLE IF NOT EXISTS source (folder);
CREATE TABLE IF NOT EXISTS glances (stamp PRIMARY KEY, outline, is_unreadable);
CREATE TABLE IF NOT EXISTS planned (names, stamp);
CREATE TABLE IF NOT EXISTS nights (
    name PRIMARY KEY, stamp, json_size, pdf_size, decision, priority, ahi, other_content, row
);
DELETE FROM glances WHERE outline IS NULL;
DELETE FROM planned;
"""


@contextmanager
def open_journal(root: Path, out: Path) -> Iterator["Journal"]:
    (out / WORK_FOLDER).mkdir(parents=True, exist_ok=True)
    path = out / WORK_FOLDER / "journal.sqlite3"
    try:
        with closing(sqlite3.connect(path, timeout=0, isolation_level=None)) as database:
            database.executescript(_OPENING)
            yield Journal(database, root, out)
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise Refused(f"Another batch is writing to {out}. Wait for it to end.") from error
        raise Refused(
            f"The batch's progress cannot be kept in {path.parent}: {error}. If the disk has room, "
            "delete that folder to start afresh."
        ) from error


class Journal:
    def __init__(self, database: sqlite3.Connection, root: Path, out: Path) -> None:
        self._run, self._out = database.execute, out
        for (stored,) in self._run("SELECT folder FROM source").fetchall():
            # One that is gone has been moved, or mounted elsewhere.
            if (earlier := Path(json.loads(stored))).exists() and not earlier.samefile(root):
                raise Refused(f"{out} holds the results of {earlier}. Choose another --out.")
        self._run("REPLACE INTO source (rowid, folder) VALUES (1, ?)", [json.dumps(str(root))])
        self._run("DELETE FROM nights WHERE decision = ''")

    def glance(self, stamp: str) -> Glance | None:
        found = self._run("SELECT outline, is_unreadable FROM glances WHERE stamp = ?", [stamp])
        for outline, is_unreadable in found.fetchall():
            return Glance(outline and Outline.from_dict(json.loads(outline)), is_unreadable)
        return None

    def keep_glance(self, stamp: str, glance: Glance) -> None:
        outline = glance.outline and json.dumps(glance.outline.to_dict())
        self._run("REPLACE INTO glances VALUES (?, ?, ?)", [stamp, outline, glance.is_unreadable])

    def is_done(self, night: Night, *, with_pdf: bool) -> bool:
        found = self._run(
            "SELECT json_size, pdf_size FROM nights WHERE name = ? AND stamp = ?",
            [json.dumps(night.names[0]), night.stamp],
        ).fetchone()
        with suppress(OSError):
            wanted = outputs_of(night.names[0], self._out)[: 1 + with_pdf]
            return bool(found) and all(p.stat().st_size == found[i] for i, p in enumerate(wanted))
        return False

    def forget(self, name: str) -> None:
        """With its results, which no longer say what its files hold."""
        key = [json.dumps(name)]
        if self._run("SELECT 1 FROM nights WHERE name = ?", key).fetchone():
            for path in outputs_of(name, self._out):
                path.unlink(missing_ok=True)
            self._run("DELETE FROM nights WHERE name = ?", key)

    def plan(self, night: Night) -> None:
        self._run("INSERT INTO planned VALUES (?, ?)", [json.dumps(night.names), night.stamp])

    def planned(self) -> Iterator[Night]:
        for names, stamp in self._run("SELECT names, stamp FROM planned ORDER BY rowid"):
            yield Night(json.loads(names), stamp)

    def keep(self, night: Night, outcome: Outcome) -> None:
        row = outcome.row
        self._run(
            "REPLACE INTO nights VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            [
                *(json.dumps(night.names[0]), night.stamp, *outcome.sizes),
                *(row.decision, row.priority, row.ahi),
                *(outcome.other_content, json.dumps(asdict(row))),
            ],
        )

    def rows(self) -> Iterator[Row]:
        return self._rows("other_content = '' ORDER BY name")

    def most_pressing(self, count: int) -> list[Row]:
        order = "priority DESC, ahi DESC, name"
        return list(self._rows(f"priority > 0 ORDER BY {order} LIMIT {count:d}"))

    def passed_over(self) -> Iterator[tuple[str, str]]:
        """Files that are known to be no recording, each with what it holds."""
        query = "SELECT row, other_content FROM nights WHERE other_content != '' ORDER BY name"
        return ((json.loads(row)["files"], held) for row, held in self._run(query))

    def _rows(self, clauses: str) -> Iterator[Row]:
        found = self._run(f"SELECT row FROM nights WHERE {clauses}")
        return (Row(**json.loads(row)) for (row,) in found)
