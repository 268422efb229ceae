"""Finds the encoding of a text file, and refuses to guess between code pages that fit equally well."""

import codecs
import re
import unicodedata

from study.errors import StudyError
from study.readers.failures import shown

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LEGACY_NAMES = {"cp1252": "Windows-1252", "cp950": "Big5"}
"""The code pages that are recognized without being named."""
_OFFERED = ("cp1252", "cp950", "gbk", "cp932", "cp949", "cp1251", "cp1250")
_SAMPLE_BYTES = 1 << 16
_WESTERN_SIGNS = frozenset("µ°±²³·×÷§©®™€£¥«»‘’‚“”„–—…•´¿¡ºª½¼¾‰\xa0\xad")
_WESTERN_ONE_LETTER_WORDS = frozenset("àáåéèøÀÅÉÈØµºª")
_WESTERN_IDIOMS = re.compile(r"µ[A-Za-z]²|[°º][CF]|±S[DE]|(?<=[A-Za-z])[´·](?=[A-Za-z])")
_TWO_BYTE_LOOKS = re.compile(r"[£¥§©®°±²³´·ºª½¼¾][@-Z\\^-{}~]|[¡-¿]{2}|\w[“‘„‚‰•]\w")
"""Signs that start a Chinese or Japanese character, followed by what would end it."""
_BIG5_COMMON = (b"\xa1\x40", b"\xc6\x7e")
"""Big5 puts its punctuation and its 5,401 frequent characters first."""
_GBK_ACCENT = re.compile("(?<=[A-Za-z])[芋芍見角言谷豆豕貝赤走足身車辛辰迂迆迅迄巡邑邢邪邦那]")
"""What Big5 makes of the é or ü of a file in simplified Chinese."""
_BIG5_COMMON_SHARE = 0.8
_UNSEEN = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\u200e\u200f\ufeff]")


def find_encoding(data: bytes, name: str, chosen: str | None) -> str:
    """Return the codec for `data`.

    A byte-order mark, or text that is valid UTF-8, outranks `chosen`: one option serves a manifest and
    all of its recordings, and a legacy code page almost never yields valid UTF-8 by chance.
    """
    if chosen is not None:
        check_codec(chosen)
    if marked := marked_encoding(data):
        return marked
    if not data.isascii() and _decoded(data, "utf-8") is not None:
        return "utf-8"
    if chosen is not None or data.isascii():
        return chosen or "utf-8"
    lines = [line for line in data.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:2000])
    if _is_western(sample):
        return "cp1252"
    if _is_big5(sample):
        return "cp950"
    raise _unclear(data, name)


def marked_encoding(data: bytes) -> str | None:
    """Return the codec that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, codec in _MARKS:
        if data.startswith(mark):
            return codec
    return _unmarked_utf16(data[:_SAMPLE_BYTES])


def decode(data: bytes, name: str, codec: str) -> str:
    try:
        return data.decode(codec)
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].decode(codec, "ignore").count("\n") + 1
        raise StudyError(
            f"{name}, line {line}: this is not valid {codec} text. "
            "Name the right encoding with --encoding, or save the file as UTF-8."
        ) from None


def is_binary(data: bytes) -> bool:
    """Whether a file's start has more control bytes than any text has."""
    sample = data[:4096]
    if codec := marked_encoding(sample):
        # Small 16-bit samples have the zero bytes of UTF-16 too.
        sample = sample.decode(codec, "ignore").encode()
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]", sample))
    return controls > max(2, len(sample) / 50) or sample.count(0) > len(sample) / 4


def tidy(text: str) -> str:
    """Return text in NFC, with plain spaces and without the characters that cannot be seen."""
    text = _UNSEEN.sub("", text)
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text.replace("\xa0", " ").replace("\u202f", " "))


def header_text(data: bytes) -> str:
    """Decode a field of a binary header, which no standard lets a user name an encoding for."""
    codec = "cp950" if not _is_western(data) and _is_big5(data) else "cp1252"
    return tidy(_decoded(data, "utf-8") or data.decode(codec, "replace")).strip()


def check_codec(name: str) -> None:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise StudyError(
            f"'{shown(name)}' is not an encoding. Give --encoding a name such as utf-8, cp1252, big5 or gbk."
        ) from None


def _decoded(data: bytes, codec: str) -> str | None:
    try:
        return data.decode(codec)
    except UnicodeError:
        return None


def _unmarked_utf16(sample: bytes) -> str | None:
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_western(sample: bytes) -> bool:
    """Western text has a few accents inside ASCII words. Other scripts come out as runs of them."""
    text = _decoded(sample, "cp1252")
    if text is None or re.search("[ÂÃ][^\x00-\x7fÀ-ÿ]|â€|[£¥³±¿][^\\W\\d]*[^\\W\\d\x00-\x7f]{2}", text):
        return False
    if any(not sign.isalpha() and sign not in _WESTERN_SIGNS for sign in set(text) if not sign.isascii()):
        return False
    for word in set(re.findall("[A-Za-zµºªƒŠŒŽšœžŸÀ-ÖØ-öø-ÿ]+", text)):
        foreign = not re.search("[A-Za-z]", word) and word not in _WESTERN_ONE_LETTER_WORDS
        if foreign or re.search("[^A-Za-z]{4}|ƒ", word):
            return False
    return not _TWO_BYTE_LOOKS.search(_WESTERN_IDIOMS.sub("", text))


def _is_big5(sample: bytes) -> bool:
    text = _decoded(sample, "cp950")
    if text is None:
        return False
    codes = [
        letter.encode("cp950", "replace") for letter in _GBK_ACCENT.sub("", text) if not letter.isascii()
    ]
    common = sum(_BIG5_COMMON[0] <= code <= _BIG5_COMMON[1] for code in codes)
    # Simplified Chinese and Korean, with their punctuation, use only these bytes.
    could_be_other = all(not 0xA3 < code[0] < 0xB0 and code[-1] >= 0xA1 for code in codes)
    return common >= _BIG5_COMMON_SHARE * len(codes) and not could_be_other


def _unclear(data: bytes, name: str) -> StudyError:
    lines = enumerate(data.splitlines(), 1)
    number, line = next((number, line) for number, line in lines if _decoded(line, "utf-8") is None)
    cell = next(cell for cell in re.split(rb"[,;\t]", line) if not cell.isascii())
    readings = [(codec, _decoded(cell, codec)) for codec in _OFFERED]
    offers = "".join(f"\n  --encoding {codec} reads '{shown(text)}'" for codec, text in readings if text)
    return StudyError(
        f"{name}, line {number}: the text is not UTF-8, and its encoding is not clear. "
        f"Save the file as UTF-8, or name the encoding with --encoding.{offers}"
    )
