"""Labels come back as typed, by the guess or by a named encoding."""

import pytest

from growthwidgets.data import open_table
from growthwidgets.errors import DataError


def lakes(labels, encoding):
    return ("age,tl,Lake\n" + "".join(f"{i},{20 + i},{label}\n" for i, label in enumerate(labels))).encode(encoding)


@pytest.mark.parametrize(
    ("labels", "encoding"),
    [
        (["Þingvallavatn", "Mývatn"], "cp1252"),
        (["Breiðafjörður", "Þórisvatn"], "cp1252"),
        (["Ål", "Mjøsa", "Päijänne"], "cp1252"),
        (["“Big” pond", "4 °C ± 1"], "cp1252"),
        (["ÉTANG DE L’OR", "São João"], "cp1252"),
        (["Léman", "Zürich"], "mac_roman"),
        (["Müritz", "Plön"], "cp850"),
    ],
)
def test_a_western_encoding_is_guessed_and_the_remedy_is_named(labels, encoding):
    table = open_table(lakes(labels, encoding))
    assert (table.frame["Lake"].tolist(), table.guessed_encoding) == (labels, encoding)
    assert "encoding=" in table.notes[0]


@pytest.mark.parametrize(
    ("labels", "encoding"),
    [(["Třeboň", "Máchovo"], "cp1250"), (["琵琶湖", "霞ヶ浦"], "shift_jis"), (["Léman", "Байкал"], "UTF-16")],
)
def test_an_open_table_is_decoded_again(labels, encoding):
    guessed = open_table(lakes(labels, encoding), name="lakes")
    named = open_table(guessed, encoding=encoding)
    assert (named.frame["Lake"].tolist(), named.notes, named.name) == (labels, (), "lakes")
    assert open_table(named).encoding == encoding
    assert open_table(named, encoding="auto").notes == guessed.notes


@pytest.mark.parametrize(
    ("written", "named", "cause"),
    [
        ("cp1252", "klingon", "not a known encoding"),
        ("cp1252", "hex", "not a known encoding"),
        ("cp1252", 1252, "not a known encoding"),
        ("cp1252", "utf-8", "line 3 cannot be decoded"),
        ("cp1252", "utf-16", "not in encoding='utf-16'"),
        ("utf-8", "cp1252", "it is UTF-8"),
        ("utf-16", "latin-1", "it is UTF-16"),
    ],
)
def test_a_wrong_encoding_is_refused(written, named, cause):
    with pytest.raises(DataError, match=cause):
        open_table(lakes(["Erie", "Léman"], written), encoding=named)
