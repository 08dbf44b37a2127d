"""The public databases: their credits, and how their records are known."""

import math
import re
from pathlib import Path

#: Who is who among the shipped model's nights, with the folds, the published AHI and each night's
#: labelled minutes. Apnea-ECG's people are inferred from equal age, sex, height and weight.
LIST_PATH = Path(__file__).with_name("public_nights.csv")
TITLES = {"apnea-ecg": "Apnea-ECG", "hugcdn": "HuGCDN2014-OXI"}
#: Whose subjects are patients of a sleep clinic, and whose labels cover any event in a minute.
CLINIC_DATABASES = ("slpdb", "ucddb")
PHYSIONET_DATABASES = ("apnea-ecg", "slpdb", "ucddb", "nsrdb")
CREDITS = {
    "apnea-ecg": "Apnea-ECG: Penzel et al., Computers in Cardiology 27:255, 2000",
    "slpdb": "MIT-BIH Polysomnographic: Ichimaru and Moody, Psychiatry Clin Neurosci 53:175, 1999",
    "ucddb": "St. Vincent's University Hospital and University College Dublin sleep apnea database",
    "nsrdb": "MIT-BIH Normal Sinus Rhythm: Beth Israel Hospital Arrhythmia Laboratory",
    "hugcdn": "HuGCDN2014-OXI: Juliá-Serdá, Navarro-Esteva and Ravelo-García, Mendeley Data 2023, "
    "doi:10.17632/cdxs63gdzc.1, under CC BY 4.0",
}
PHYSIONET_CREDIT = (
    "From PhysioNet (Goldberger et al., Circulation 101(23):e215, 2000), "
    "under the Open Data Commons Attribution licence"
)
#: HuGCDN publishes each night's group, and no AHI.
GROUP_AHI = {"control": (0, 5), "desaturating": (25, math.inf), "non-desaturating": (25, math.inf)}

_RECORDS = {
    "apnea-ecg": re.compile(r"[abcx][0-9]{2}"),
    "slpdb": re.compile(r"(slp[0-9]{2})[abx]?"),
    "ucddb": re.compile(r"(ucddb[0-9]{3})"),
    "hugcdn": re.compile(r"(oxi_(?:c|d|nd)[0-9]{2})"),
}
_KNOWN_BY_NAME = (*CLINIC_DATABASES, "hugcdn")


def database_by_name(record: str) -> str | None:
    """Other people's records can be named as Apnea-ECG's are, so its names prove nothing."""
    return next((name for name in _KNOWN_BY_NAME if _RECORDS[name].fullmatch(record)), None)


def person_by_name(database: str, record: str) -> str | None:
    found = _RECORDS[database].fullmatch(record) if database in _KNOWN_BY_NAME else None
    return found[1] if found else None


def is_withheld(database: str, record: str) -> bool:
    """Apnea-ECG's test set."""
    return database == "apnea-ecg" and record.startswith("x")


def apnea_ecg_details(folder: Path) -> dict[str, tuple[float, tuple[str, ...]]]:
    """Each record's AHI and its sleeper's age, sex, height and weight, from a full copy's table."""
    path = folder / "additional-information.txt"
    details = {}
    for line in path.read_text(errors="replace").splitlines() if path.is_file() else ():
        words = line.split()
        is_row = len(words) == 12 and _RECORDS["apnea-ecg"].fullmatch(words[0])
        if is_row and words[9] in ("M", "F") and re.fullmatch(r"[0-9]+(\.[0-9]+)?", words[7]):
            details[words[0]] = (float(words[7]), tuple(words[8:]))
    return details
