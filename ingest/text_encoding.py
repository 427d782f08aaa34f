"""Text from bytes, in the encodings that editors and Excel save."""

import codecs
import re

from fillwatch.analysis.errors import InputError
from fillwatch.analysis.phrase import Phrase

ZIP_MARK = b"PK\x03\x04"
_COMPOUND_FILE_MARK = b"\xd0\xcf\x11\xe0"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # begins like UTF-16's, so it comes first
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_CODE_PAGES = ["gb18030", "cp950", "cp932", "cp949", "cp1251", "cp1252"]
_FIRST_RARE_LEAD = 0xD8
_SAMPLE_BYTES = 200_000
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP_MARK, _COMPOUND_FILE_MARK))


def decode(content: bytes) -> tuple[str, str]:
    """The text, with plain line ends, and the code page if one had to be guessed."""
    encoding, guess = _marked_encoding(content), ""
    try:
        text = content.decode(encoding or "utf-8", errors="replace" if encoding else "strict")
    except UnicodeDecodeError:
        guess = _code_page(content)
        text = content.decode(guess, errors="replace")
    text = text.rstrip("\x00\x1a")  # padding, and the end-of-file mark of old loggers
    sample = text[:4096]
    if len(_CONTROL.findall(sample)) > len(sample) / 50:
        raise InputError(Phrase("this is not text or a workbook. Save it as CSV or xlsx."))
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\x00", "\ufffd"), guess


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 5:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(content: bytes) -> str:
    lines = re.findall(rb"(?m)^[^\n\x80-\xff]*[\x80-\xff].*", content[: 10 * _SAMPLE_BYTES])
    sample = b"\n".join(lines or [content[-_SAMPLE_BYTES:]])[:_SAMPLE_BYTES]
    if _share_understood(sample, "utf-8") >= 0.75:
        return "utf-8"  # with a stray byte
    # Pairs of Cyrillic letters are valid too, as the rare characters that GB 2312 lists last.
    leads = [pair[0] for pair in re.findall(rb"[\x80-\xff].", sample)]
    is_rare = sum(lead >= _FIRST_RARE_LEAD for lead in leads) > len(leads) / 3
    if _share_understood(sample, "gb2312") >= 0.85 and not is_rare:
        return "gb18030"
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    if max(runs, default=0) <= 2 and runs.count(1) >= len(runs) / 2:
        return "cp1252"  # lone accents among plain letters
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _share_understood(sample: bytes, encoding: str) -> float:
    others = [letter for letter in sample.decode(encoding, errors="replace") if letter > "\x7f"]
    return 1 - others.count("\ufffd") / len(others) if others else 0.0
