"""Finding a patient by name or record number, whatever the case and the accents."""

import re
import unicodedata

from django.db.models import Q

from analysis.user_text import without_invisibles

# Letters that Unicode does not take apart into a plain letter and an accent.
_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}
)
_MOST_LETTERS = 250


def fold(text: str) -> str:
    """Done here, because SQLite ignores the case of ASCII letters only."""
    letters = unicodedata.normalize("NFKD", without_invisibles(text))
    letters = letters.casefold().translate(_PLAIN_LETTERS)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", fold(text))


def matching(text: str, through: str = "") -> Q:
    """Patients who match every word. ``through`` leads to the patient, as in ``patient__``."""
    terms = fold(text[:_MOST_LETTERS]).replace(",", " ").split()
    return Q(*((f"{through}search_text__contains", term) for term in terms))
