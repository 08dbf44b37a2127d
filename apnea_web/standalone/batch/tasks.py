"""What a process of the pool does: glance at a recording, or analyse a night and write it out."""

import errno
import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.folders import temporary_files_in
from analysis.method_table import MethodError
from analysis.recording import NoRecordingError, Outline, RecordingError
from apnea_web.standalone.batch.row import Row, failure_row, night_row
from apnea_web.standalone.night import Options, screen_night

if TYPE_CHECKING:
    from analysis.models import Model


@dataclass(frozen=True)
class Glance:
    """What a recording's header tells."""

    outline: Outline | None = None
    #: It could not be read, and may hold a heartbeat or SpO2.
    is_unreadable: bool = False


@dataclass(frozen=True)
class Night:
    #: Paths below the batch's folder. The first names the night's results.
    names: list[str]
    #: Of its files and of the options, so that a change in either is analysed anew.
    stamp: str


@dataclass(frozen=True)
class Outcome:
    row: Row
    #: Of the JSON and of the PDF, or 0. They show a result that a power cut has emptied.
    sizes: tuple[int, int] = (0, 0)
    #: What the files hold, if it is known to be no heartbeat and no SpO2.
    other_content: str = ""
    #: What stops the whole batch, such as a full disk.
    halt: str = ""


def outputs_of(name: str, out: Path) -> tuple[Path, Path]:
    return out / f"{name}.json", out / f"{name}.pdf"


@dataclass(frozen=True)
class Tasks:
    root: Path
    out: Path
    #: For unpacked zips and half-written results, on the disk of ``out``.
    scratch: Path
    model: "Model"
    options: Options
    with_pdf: bool

    def glance(self, paths: list[Path]) -> Glance:
        try:
            with temporary_files_in(self.scratch):
                return Glance(self.options.outline(paths))
        except NoRecordingError:
            return Glance()
        except Exception:
            # Its own turn gives the cause.
            return Glance(is_unreadable=True)

    def analyse(self, night: Night) -> Outcome:
        try:
            with temporary_files_in(self.scratch):
                return self._analyse(night)
        except NoRecordingError as error:
            return Outcome(failure_row(night.names, str(error)), other_content=error.held)
        except Exception as error:
            is_full = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
            halt = f"The disk of {self.out} is full. Make room, and run the command again."
            return Outcome(failure_row(night.names, _explain(error)), halt=halt * is_full)

    def _analyse(self, night: Night) -> Outcome:
        recording = self.options.read([self.root / name for name in night.names])
        screened = screen_night(recording, self.model, self.options)
        json_path, pdf_path = outputs_of(night.names[0], self.out)
        # Without indents, which Python writes several times as slowly.
        text = json.dumps(screened.to_dict(), allow_nan=False) + "\n"
        pdf = screened.report(self.options.paper).pdf() if self.with_pdf else b""
        if pdf:
            self._write(pdf_path, pdf, night)
        self._write(json_path, text.encode(), night)
        row = night_row(night.names, screened, str(json_path.relative_to(self.out)))
        return Outcome(row, (len(text), len(pdf)))

    def _write(self, target: Path, content: bytes, night: Night) -> None:
        draft = self.scratch / night.stamp
        draft.write_bytes(content)
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.replace(target)


def _explain(error: Exception) -> str:
    if isinstance(error, RecordingError | MethodError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There was too little memory for it. Run the command again with fewer --jobs."
    if isinstance(error, OSError) and error.strerror:
        return f"A file could not be read or written: {error.strerror}."
    return (
        f"It stopped on an unexpected error ({type(error).__name__}). Run apnea-web analyze on "
        "these files to see where."
    )
