"""Text as people write it: any case, with or without accents, in any usual encoding."""

import codecs
import re
import unicodedata

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPANISH = "áéíóúñüÁÉÍÓÚÑÜ°º"
_WINDOWS_SIGNS = "‘’“”•–—…€".encode("cp1252")


def words(text: str) -> list[str]:
    """Lower-case words without accents.

    >>> words("Bogotá_Este (X)")
    ['bogota', 'este', 'x']
    """
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.findall(r"[a-z0-9]+", plain.casefold())


def slug(text: str) -> str:
    return "-".join(words(text))


def is_utf8(sample: bytes) -> bool:
    """A few broken characters, such as those cut at the end of a field or of the sample, do not disprove it."""
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(sample)
    broken = text.count("\ufffd") - sample.count("\ufffd".encode())
    return not broken or len(text) - len(text.encode("ascii", "ignore")) > 2 * broken


def guess_encoding(sample: bytes) -> str:
    """The marked encoding, else UTF-8 if it decodes, else the likeliest code page."""
    for mark, encoding in _MARKS:
        if sample.startswith(mark):
            return encoding
    head = sample[:400]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    if head[::2].count(0) > len(head) / 4:
        return "utf-16-be"
    return "utf-8" if is_utf8(sample) else best_code_page(sample)


def best_code_page(sample: bytes) -> str:
    """Of the code pages of Windows, DOS and the old Mac, the one that yields most Spanish letters."""
    sample = sample[: 1 << 20]
    best = max(("cp1252", "cp850", "mac-roman"), key=lambda page: spanish_letters(sample, page))
    # Windows-1252 leaves five bytes undefined; Latin-1 reads any.
    return "latin-1" if best == "cp1252" and set(sample) & {0x81, 0x8D, 0x8F, 0x90, 0x9D} else best


def spanish_letters(sample: bytes, page: str) -> float:
    """Windows's quotes and dashes are letters elsewhere, so one kind of them alone proves no other page."""
    letters = _SPANISH.encode(page)
    if page == "cp1252":
        signs = re.findall(
            rb"(?<![a-z\x80-\xff])[%s]|[%s](?![a-z\x80-\xff])" % (_WINDOWS_SIGNS, _WINDOWS_SIGNS), sample
        )
        return sum(map(sample.count, letters)) + len(signs) + sample.count(0xA0)
    in_words = re.findall(rb"(?<=[A-Za-z0-9\x80-\xff])[%s]|[%s](?=[A-Za-z])" % (letters, letters), sample)
    return 0 if len(set(in_words)) == 1 and in_words[0] in _WINDOWS_SIGNS else len(in_words)


def decode(content: bytes) -> str:
    return content.decode(guess_encoding(content), errors="replace")
