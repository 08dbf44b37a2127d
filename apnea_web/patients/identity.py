"""Whether what a file's header says of its subject fits a patient."""

import re

from analysis.recording import Subject
from analysis.user_text import isolated, quoted
from apnea_web.dates import format_date
from apnea_web.patients.models import Patient
from apnea_web.patients.search import fold, words

_PLACEHOLDERS = {"x", "anonymous", "anonymized", "anonymised", "anon", "unknown", "no", "name"}
_SEXES = {"m", "f", "male", "female"}
_TITLES = {"mr", "mrs", "ms", "miss", "dr", "prof"}
# The sex and the unknown fields of EDF+, as they stand in the free field of a plain EDF.
_EDF_FIELDS = re.compile(r"(?<!\S)(?:[MFX] +)?X(?!\S)")
# Devices that write ASCII only spell these out.
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})


def runs(text: str) -> list[str]:
    """The runs of letters and the runs of digits."""
    return re.findall(r"\d+|[^\W\d_]+", fold(text))


def plain_identifier(text: str) -> str:
    """Without case, punctuation and the zeros that pad a number."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", "".join(runs(text)))


def is_stated(text: str | None) -> bool:
    """False for an empty field, and for what stands in one when a file is anonymised."""
    said = words(text or "")
    # "M X X" is what remains of the fields of EDF+: a sex, and an X for each that is unknown.
    allowed = _PLACEHOLDERS | _SEXES if "x" in said else _PLACEHOLDERS
    return not all(word in allowed or set(word) == {"x"} for word in said)


def _spellings(name: str) -> set[str]:
    """Each word of a name, and all of them run together, with and without letters spelled out."""
    variants = [words(name), words(name.lower().translate(_SPELLED_OUT))]
    return {word for variant in variants for word in (*variant, "".join(variant)) if word}


def name_agrees(stated: str, patient: Patient) -> bool:
    """Order, case, accents, initials and a missing or further given name contradict nothing."""
    # Plain EDF has one free field, which may hold the record number as well, or instead.
    ignored = {*_TITLES, *words(patient.record_number), "".join(words(patient.record_number))}
    said = [word for word in words(_EDF_FIELDS.sub(" ", stated)) if word not in ignored]
    family, given = _spellings(patient.family_name), _spellings(patient.given_name)

    def names_one_of(word: str, names: set[str]) -> bool:
        return word in names or (len(word) == 1 and any(name[0] == word for name in names))

    run_together = {a + b for a in family for b in given} | {b + a for a in family for b in given}
    if "".join(said) in family | run_together:
        return True
    if all(names_one_of(word, family | given) for word in said):
        return True
    # With a word to spare, both names must be there: a shared family name or "van" is not enough.
    shortest = min(4, max(map(len, words(patient.family_name)), default=0))
    has_family = any(len(word) >= shortest for word in family.intersection(said))
    has_given = not given or bool(given & set(said))
    return has_family and has_given


def header_warnings(subject: Subject, patient: Patient) -> list[str]:
    warnings = []
    if subject.name and is_stated(subject.name) and not name_agrees(subject.name, patient):
        warnings.append(
            f"The file's header gives the name {quoted(subject.name)}, but the patient is "
            f"{isolated(patient.display_name)}."
        )
    if subject.birth_date and subject.birth_date != patient.birth_date:
        warnings.append(
            f"The file's header gives the birth date {format_date(subject.birth_date)}, "
            f"but the patient was born on {format_date(patient.birth_date)}."
        )
    identifier = subject.identifier or ""
    if is_stated(identifier) and (
        plain_identifier(identifier) != plain_identifier(patient.record_number)
    ):
        warnings.append(
            f"The file's header gives the identifier {quoted(identifier)}, but the patient's "
            f"record number is {isolated(patient.record_number)}."
        )
    return warnings
