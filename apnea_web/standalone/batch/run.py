"""A batch from start to end: glance at the files, plan the nights, analyse those not yet done."""

import hashlib
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from tqdm import tqdm

from analysis.models import Model
from apnea_web.errors import Refused
from apnea_web.folder_tree import Folder, folders_within, stamp_of
from apnea_web.scratch import locked_folder, sweep
from apnea_web.standalone.batch import summary
from apnea_web.standalone.batch.grouping import groups_in
from apnea_web.standalone.batch.journal import WORK_FOLDER, Journal, open_journal
from apnea_web.standalone.batch.pool import Crash, work_through
from apnea_web.standalone.batch.row import failure_row
from apnea_web.standalone.batch.tasks import Glance, Night, Outcome, Tasks
from apnea_web.standalone.night import Options
from apnea_web.studies.verdict.rules_version import rules_version
from apnea_web.warm_up import warm_up

_SCRATCH_PREFIX = "scratch-"


class _Progress(tqdm):
    # Its watching thread could hold a lock at the moment of a fork.
    monitor_interval = 0


@dataclass(frozen=True)
class Ending:
    words: str
    has_results: bool


def run_batch(
    root: Path, out: Path, model: Model, options: Options, *, with_pdf: bool, process_count: int
) -> Ending:
    with open_journal(root, out) as journal:
        sweep(out / WORK_FOLDER, _SCRATCH_PREFIX)
        with locked_folder(out / WORK_FOLDER, _SCRATCH_PREFIX) as scratch:
            tasks = Tasks(root, out, scratch, model, options, with_pdf)
            batch = _Batch(journal, tasks, process_count)
            try:
                batch.glance()
                batch.analyse(*batch.plan())
            finally:
                summary.write_tables(journal, out)
        has_results = any(row.decision for row in journal.rows())
        return Ending(summary.closing_words(journal, out), has_results)


@dataclass(frozen=True)
class _Batch:
    journal: Journal
    tasks: Tasks
    process_count: int

    def glance(self) -> None:
        """At every recording that shares its folder, and so may share its night."""
        new = (
            paths
            for folder in self._folders()
            for paths in folder.recordings
            if len(folder.recordings) > 1 and not self.journal.glance(self._stamp(paths))
        )
        ended = work_through(new, self.tasks.glance, self.process_count)
        for paths, glance in _Progress(
            ended, "Finding nights", unit="file", leave=False, disable=None
        ):
            kept = Glance() if isinstance(glance, Crash) else glance
            self.journal.keep_glance(self._stamp(paths), kept)

    def plan(self) -> tuple[int, int]:
        """How many nights are done already, and how many are to do."""
        done_count = planned_count = 0
        for folder in self._folders():
            for path, cause in folder.obstacles.items():
                names = self._names([path])
                self.journal.keep(Night(names, ""), Outcome(failure_row(names, cause)))
            stamps = map(self._stamp, folder.recordings)
            glances = [self.journal.glance(stamp) or Glance() for stamp in stamps]
            for group in groups_in(folder.recordings, glances):
                paths = [*group.paths, *group.strays]
                night = Night(self._names(paths), self._stamp(paths))
                if self.journal.is_done(night, with_pdf=self.tasks.with_pdf):
                    done_count += 1
                    continue
                for name in self._names(group.paths):
                    self.journal.forget(name)
                self.journal.plan(night)
                planned_count += 1
        return done_count, planned_count

    def analyse(self, done_count: int, planned_count: int) -> None:
        if done_count:
            print(f"Resuming: {done_count:,} done, {planned_count:,} to do.", file=sys.stderr)
        if not planned_count:
            return
        summary.write_tables(self.journal, self.tasks.out)
        warm_up()
        ended = work_through(self.journal.planned(), self.tasks.analyse, self.process_count)
        total = done_count + planned_count
        for night, outcome in _Progress(
            ended, "Analysing", total, initial=done_count, unit="night", leave=False, disable=None
        ):
            if isinstance(outcome, Crash):
                outcome = Outcome(failure_row(night.names, outcome.cause))
            if outcome.halt:
                raise Refused(outcome.halt)
            self.journal.keep(night, outcome)
            if not outcome.other_content:
                summary.append_row(outcome.row, self.tasks.out)

    def _folders(self) -> Iterator[Folder]:
        return folders_within(self.tasks.root, is_passed_over=_is_output, follow_file_links=True)

    def _names(self, paths: Sequence[Path]) -> list[str]:
        return [str(path.relative_to(self.tasks.root)) for path in paths]

    def _stamp(self, paths: Sequence[Path]) -> str:
        tasks = self.tasks
        marks = (stamp_of(paths, tasks.root), rules_version(), tasks.model.sha256, tasks.options)
        return hashlib.sha256(ascii(marks).encode()).hexdigest()


def _is_output(path: Path) -> bool:
    """Of this batch, or of another."""
    return (path / WORK_FOLDER).is_dir()
