"""From the bytes of a text file to its text."""

import codecs
import re

from growthwidgets.data.reading.columns.headers import meaning
from growthwidgets.data.reading.files import limits
from growthwidgets.errors import DataError
from growthwidgets.wording import worded

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("cp1252", "mac_roman", "cp850")
_WESTERN_LETTERS = frozenset("àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþÿßœšžÀÁÂÃÄÅÆÇÈÉÊËÍÎÏÐÑÓÔÕÖØÚÜÝÞŒŠŽ°µ±²³½×€ºª–—‘’“”\xa0")
# A capital, or a sign, in the middle of a word.
_MISPLACED = re.compile(r"(?<=[a-z])[À-ÖØ-ÞŒŠŽ]|(?<=[A-Za-z])[À-ÖØ-ÞŒŠŽ°±²³½×€‘“”–—](?=[a-z])|€(?=[a-z])")
_OTHER_FORMATS = {
    (b"%PDF",): "a PDF document",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"): "a picture",
    (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!\x1a"): "a compressed file (unpack it first)",
    (b"\x28\xb5\x2f\xfd",): "compressed with Zstandard (unpack it first; if it is R data, use write.csv in R)",
    (b"SQLite format",): "a database",
    (b"<!doctype", b"<!DOCTYPE", b"<html", b"<HTML", b"<?xml", b"<table"): "a web page or XML",
    (b'{"', b"[{", b"{\n", b"[\n"): "JSON",
}
_ENCODINGS = '"utf-8", "cp1252" (Western), "cp1250" (Central European), "cp1251" (Cyrillic) or "shift_jis"'
_SAVE = "Save the table as CSV (UTF-8) or as an .xlsx workbook."


def check_not_r(raw: bytes) -> None:
    """Name R's own formats, binary or ASCII, once they are unpacked."""
    if re.match(rb"RD[ABX][23]\r?\n[ABX]\r?\n", raw):
        kind = ".rda or .RData"
        load = 'get(load("fish.rda")[1])'
    elif re.match(rb"X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n", raw):
        kind = ".rds"
        load = 'readRDS("fish.rds")'
    else:
        return
    raise DataError(f'This is an R data file ({kind}). In R, save the table as CSV: write.csv({load}, "fish.csv").')


def checked_encoding(encoding: str | None) -> str | None:
    """Give back the name of a text encoding, or None where it is to be guessed."""
    if encoding is None or encoding == "auto":
        return None
    try:
        "age".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise DataError(f"encoding={encoding!r} is not a known encoding. Use {_ENCODINGS}, or leave it out.") from None
    return encoding


def decode(raw: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """Give a file's text, and its encoding if that had to be guessed."""
    check_not_r(raw)
    if raw[257:263] in (b"ustar\0", b"ustar "):
        raise DataError("This file is a tar archive. Unpack it, and give the table.")
    start = raw[:100].removeprefix(codecs.BOM_UTF8).lstrip()
    for signatures, kind in _OTHER_FORMATS.items():
        if start.startswith(signatures):
            raise DataError(f"This file is {kind}, not a table of text. {_SAVE}")
    limits.check_lines(raw, b"\n", b"\r")
    guess = None
    if encoding:
        text = _as_named(raw, encoding)
    elif wide := _wide_encoding(raw):
        try:
            text = raw.decode(wide)
        except UnicodeDecodeError:
            raise DataError(f"This file starts like {wide.upper()} text, but is damaged. {_SAVE}") from None
    else:
        try:
            text = raw.decode("utf-8")
        except UnicodeDecodeError:
            text, guess = _legacy(raw.removeprefix(codecs.BOM_UTF8))
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:  # fixed-width exports pad their words with it
        text = re.sub(r'(?<=[^\W\d])\x00+(?=[",;\t\r\n])', "", text)
    if "\x00" in text or len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:4000])) > 8:
        raise DataError(f"This file holds binary data, not a table of text. {_SAVE}")
    return text, guess


def _as_named(raw: bytes, encoding: str) -> str:
    """Decode as the user asks, unless the bytes show that the file is in another encoding."""
    wrong = worded(f"The file is not in encoding={encoding!r}", "The file is not in the chosen encoding")
    advice = worded(f"Name another, such as {_ENCODINGS}, or leave it out.", "Choose another under Encoding.")
    shown = _wide_encoding(raw) or ("utf-8" if _shows_utf8(raw) else None)
    if shown and not codecs.lookup(encoding).name.startswith(shown[:6]):
        advice = worded("Leave the encoding out.", "Set Encoding to detect.")
        raise DataError(wrong + f": it is {shown.upper()} text. " + advice)
    try:
        text = raw.decode(encoding)
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise DataError(wrong + f": line {line} cannot be decoded. " + advice) from None
    if b"\n" in raw and "\n" not in text:
        raise DataError(wrong + ": it would have no lines. " + advice)
    return text


def _shows_utf8(raw: bytes) -> bool:
    """Say whether a file is UTF-8 beyond doubt. Other encodings can pass for it, but not with Latin accents."""
    try:
        return re.search("[\ufeff°µÀ-ÿ]", raw.decode("utf-8")) is not None
    except UnicodeDecodeError:
        return False


def _wide_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:2000]
    even = head[::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy(raw: bytes) -> tuple[str, str]:
    """Decode a code page. Statistical detection fails on a few accents, so Western ones are tried first."""
    mixed = raw.decode("utf-8", "surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    if 2 * len(stray.findall(mixed)) <= len(mixed) - len(mixed.encode("ascii", "ignore")):
        mended = stray.sub(lambda found: bytes([ord(found[0]) & 0xFF]).decode("cp1252", "replace"), mixed)
        return mended, "UTF-8 mixed with cp1252"
    lines = [line for line in raw[:1_000_000].splitlines() if not line.isascii()]
    sample = b"\n".join(dict.fromkeys(lines))[:20_000]

    def fitness(encoding: str) -> tuple[int, float]:
        """Count the headers that are understood, and give the share of accents that stand as in Western words."""
        text = sample.decode(encoding, "replace")
        foreign = [letter for letter in text if not letter.isascii()]
        accented = [word for word in re.findall(r"[^\W\d_]{3,}", text)[:300] if not word.isascii()]
        known = sum(meaning(word).role is not None for word in accented)
        misplaced = len(_MISPLACED.findall(text))
        share = (sum(letter in _WESTERN_LETTERS for letter in foreign) - misplaced) / max(len(foreign), 1)
        return known, share + (0.15 if encoding == "cp1252" else 0)  # by far the commonest

    encoding = max(_WESTERN, key=fitness)
    if fitness(encoding)[1] < 0.8 or re.search(rb"[\x80-\xff]{4}", sample):
        from charset_normalizer import from_bytes

        best = from_bytes(sample).best()
        if best is not None and not best.encoding.startswith("utf"):
            encoding = best.encoding
    return raw.decode(encoding, "replace"), encoding
