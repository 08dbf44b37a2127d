"""Learning what an upload holds, and telling which uploads make one night."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from analysis.recording import Outline, RecordingError, group_nights
from apnea_web import bounded
from apnea_web.accounts.models import Clinic
from apnea_web.errors import Refused
from apnea_web.uploads.chunks import Assembly
from apnea_web.uploads.contents import Contents, read_contents
from apnea_web.uploads.models import Inspection, Upload


class Unreadable(Refused):
    """The files arrived whole, but are no recording that can be used."""


def answers_in(options: Mapping[str, str | None]) -> dict[str, str]:
    """What the user says of the files, among an analysis's options."""
    return {key: value for key in ("rate", "channel", "spo2_column") if (value := options.get(key))}


def contents_of(paths: Sequence[Path], answers: Mapping[str, str]) -> Contents:
    try:
        return bounded.call(read_contents, list(paths), dict(answers), Clinic.current().zone)
    except RecordingError as error:
        return Contents(refusal=str(error))


def inspect(
    upload: Upload, answers: Mapping[str, str], assembly_of: Callable[[Upload], Assembly]
) -> Inspection:
    """Reads the upload, unless it has been read with these answers."""
    if upload.inspection and upload.inspection.answers == answers:
        return upload.inspection
    assembly = assembly_of(upload)
    found = Inspection(dict(answers), assembly.checksums, contents_of(assembly.paths, answers))
    # With another answer, it may yet be read.
    if found.contents.refusal and answers:
        raise Refused(found.contents.refusal)
    upload.keep_inspection(found)
    return found


def inspect_night(
    night: Sequence[Upload], answers: Mapping[str, str], assembly_of: Callable[[Upload], Assembly]
) -> Contents:
    """What these uploads hold together, read as the analysis will read them."""
    found, joined = inspect(night[0], answers, assembly_of), frozenset(u.pk for u in night[1:])
    if found.contents.refusal:
        raise Unreadable(found.contents.refusal)
    if not joined:
        return found.contents
    together = found.together
    if together is None or found.joined != joined:
        together = contents_of([path for u in night for path in assembly_of(u).paths], answers)
        night[0].keep_inspection(replace(found, joined=joined, together=together))
    if together.refusal:
        raise Refused(f"These files cannot be read as one night. {together.refusal}")
    return together


def nights_among(uploads: Sequence[Upload], patients: Sequence[str]) -> list[list[int]]:
    """Each night's uploads, by their place: the heart's first. Two patients never share one.

    A user's file that cannot be read goes with the only night that it can belong to, so that the
    result names it.
    """
    unread = [index for index, upload in enumerate(uploads) if upload.contents.refusal]
    read = [index for index in range(len(uploads)) if index not in unread]
    outlines = [replace(uploads[i].contents.outline or Outline(), owner=patients[i]) for i in read]
    nights = [[read[place] for place in night] for night in group_nights(outlines)]
    alone = []
    for index in unread:
        sender, patient = uploads[index].owner_id, patients[index]
        own = [night for night in nights if sender and uploads[night[0]].owner_id == sender]
        fitting = [night for night in own if not patient or patients[night[0]] in ("", patient)]
        if len(fitting) == 1:
            fitting[0].append(index)
        else:
            alone.append([index])
    return sorted(nights + alone, key=min)
