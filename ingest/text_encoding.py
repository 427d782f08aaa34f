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
# The same bytes are valid in several of these pages, but make everyday letters in only one.
_EVERYDAY_LETTERS = {
    "gb18030": "沉降观测点号板日期时间累计本次量高度程填土筑断面桩左中右侧路基堤工记录表备注单位"
    "年月厚层管长移水平压力孔隙边标段施项目名称编初始值速率公司大道桥东南西北的一二三",
    "cp950": "沉沈陷降觀測點號板鈑日期時間累計本次量高度程填土築斷面樁左中右側路基堤工記錄表備註"
    "單位年月厚層管長移水平壓力孔隙邊標段施項目名稱編初始值速率公司大道橋東南西北的一二三",
    "cp932": "沈下板観測点番号日付時間累計今回量高盛土断面左中央右側道路堤工事記録表備考単位年月"
    "厚層管長変水平圧力隙標区施名称初期値速度株式会社橋東京南西北地盤軟弱試験"
    + "".join(map(chr, [*range(0x3041, 0x3094), *range(0x30A1, 0x30F7), 0x30FC])),
    "cp949": "침하판계측결과일자날짜시간누적금회량높이성토고단면좌중앙우도로제방공사기록표비위년월"
    "두께층관변수평압력극구명칭초값속주식교동서남북지반연약점번호현장정상부산울인천대전광한국"
    "의가는은를을에다니습리스트그기나라마바아어여오요유조치크터파해화험안녕세",
}
_DECLARED = re.compile(rb"\s*<.{0,2000}?(?:charset|encoding) ?= ?[\"']?([\w-]+)", re.DOTALL)
# What a page declares is often the smaller set that its code page grew from.
_DECLARED_PAGES = {
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "gb18030": "gb18030",
    "big5": "cp950",
    "shift_jis": "cp932",
    "euc-kr": "cp949",
    "ks_c_5601-1987": "cp949",
    "windows-1251": "cp1251",
    "windows-1252": "cp1252",
}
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
    declared = _DECLARED.match(content[:4000])
    if declared and (page := _DECLARED_PAGES.get(declared[1].decode().lower())):
        return page
    lines = re.findall(rb"(?m)^[^\n\x80-\xff]*[\x80-\xff].*", content[: 10 * _SAMPLE_BYTES])
    sample = b"\n".join(lines or [content[-_SAMPLE_BYTES:]])[:_SAMPLE_BYTES]
    if _share_understood(sample, "utf-8") >= 0.75:
        return "utf-8"  # with a stray byte
    if page := _page_of_everyday_letters(sample):
        return page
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


def _page_of_everyday_letters(sample: bytes) -> str | None:
    counts = {}
    for page, everyday in _EVERYDAY_LETTERS.items():
        letters = {one for one in set(sample.decode(page, errors="replace")) if one > "\x7f"}
        known = len(letters.intersection(everyday))
        if known >= max(3, len(letters) / 2):
            counts[page] = known
    return max(counts, key=counts.__getitem__, default=None)


def _share_understood(sample: bytes, encoding: str) -> float:
    others = [letter for letter in sample.decode(encoding, errors="replace") if letter > "\x7f"]
    return 1 - others.count("\ufffd") / len(others) if others else 0.0
