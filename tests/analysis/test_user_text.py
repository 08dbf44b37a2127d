import pytest

from analysis.user_text import identifier_key, isolated, quoted, without_invisibles

INVISIBLE = (
    "\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u202e\u2060\u2066\u2069\ufeff\xad\u3164\ufe0f"
)


@pytest.mark.parametrize("mark", INVISIBLE, ids=ascii)
def test_an_identifier_keeps_no_invisible_mark(mark):
    assert without_invisibles(f"{mark} T-0{mark}01{mark}") == "T-001"


@pytest.mark.parametrize(
    "twin", ["t-001", "T\u2011001", "T−001", "Ｔ－００１", "T-٠٠١", "T-001\xa0"]
)
def test_identifiers_that_read_alike_share_a_key(twin):
    assert identifier_key(twin) == identifier_key("T-001")


@pytest.mark.parametrize("other", ["T-01", "T001", "T-002", "Ť-001"])
def test_other_identifiers_do_not(other):
    assert identifier_key(other) != identifier_key("T-001")


def test_text_cannot_turn_its_sentence_around():
    assert isolated("Doe\u2069\u202e,\n\x1bJane") == "Doe, Jane"
    assert isolated("\u2069כהן 12") == "\u2068כהן 12\u2069"
    assert isolated("علی\u200cرضا") == "\u2068علی\u200cرضا\u2069"


def test_a_quotation_is_cut_before_it_is_isolated():
    assert quoted("abc", 3) == "“abc”"
    assert quoted("אבגד", 3) == "“\u2068אבג…\u2069”"
