"""The text of a file, and the encoding that it is in.

An encoding other than UTF-8 or cp1252 is chosen only where the bytes spell whole words in it.
"""

import codecs
import re

from pilecal.core.errors import InputError
from pilecal.tables.cells import file_error

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Each national standard keeps its signs and its everyday characters in blocks of their own.
_EVERYDAY = {
    "gb18030": [(0xA1A1, 0xA3FE), (0xA6A1, 0xA6D8), (0xB0A1, 0xD7F9)],
    "big5": [(0xA140, 0xC67E)],
    "cp932": [(0x8140, 0x83D6), (0x8740, 0x9872)],
    "cp949": [(0xA1A1, 0xA7FE), (0xB0A1, 0xC8FE)],
}
# Korean bytes are everyday Chinese too, so its commonest syllables must tell the two apart.
_HANGUL = set(
    "가각간값강개거검게격결경계고공과관구국균그극근기길깊나내는능니다단대더데도동되두들등라래량"
    "력로료류를리마만말머면명모목무문물미바반발방번법변보부분비사산상서석선설성소속수순스시식신"
    "실심아안암압야양어에여연예오요용우원위유율으은을음의이인일입자장재저적전점정제조종주중지직"
    "진질차착체총최추축측층치침크타탄토트파판평표풍하한할함합항해험현형호화확회횡뚝"
)
_SAMPLE = 100_000


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    if data.startswith(b"%PDF"):
        raise file_error("This is a PDF, and not a table. Send CSV, TSV, xlsx or xls.")
    marked = next((name for bom, name in _BYTE_ORDER_MARKS.items() if data.startswith(bom)), None)
    if marked or encoding:
        candidates = [marked or str(encoding)]
    elif data[:2000].count(0) > min(len(data), 2000) / 5:
        little = data[1:2000:2].count(0) > data[0:2000:2].count(0)
        candidates = ["utf-16-le" if little else "utf-16-be"]
    else:
        candidates = _likely(data)
    for name in candidates:
        try:
            if codecs.lookup(name).name in ("punycode", "idna"):  # quadratic, and never a table
                raise LookupError
            text = data.decode(name).rstrip("\0")
            text.encode()  # escape codecs can leave lone surrogates
        except UnicodeError:
            continue
        except (LookupError, ValueError):
            raise InputError("Unknown encoding. Try utf-8, cp1252 or cp949.", "/encoding") from None
        if text.count("\0") == 1:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise file_error(f"Line {line} holds a NUL character. Remove it.")
        if "\0" in text:
            raise file_error("This is not a table. Send CSV, TSV, xlsx or xls.")
        return text, name.removesuffix("-sig")
    raise InputError(
        f"The file is not {' or '.join(candidates)} text. Save it as CSV UTF-8, or set encoding.",
        "/encoding",
    )


def _likely(data: bytes) -> list[str]:
    try:
        data.decode()
    except UnicodeError:
        return ["utf-8", _east_asian(data) or ("cp1251" if _is_cyrillic(data) else "cp1252")]
    return ["utf-8"]


def _east_asian(data: bytes) -> str | None:
    shares = {}
    for name in _EVERYDAY:
        try:
            text = data.decode(name)[:_SAMPLE]
        except UnicodeError:
            continue
        # A Western °C or µm decodes to one character, but never to a run of them.
        in_words = set("".join(re.findall("[\u3041-\ud7a3]{2,}", text)))
        if len(in_words) < 4:
            continue
        foreign = {character for character in text if not character.isascii()}
        share = sum(_is_everyday(character, name) for character in foreign) / len(foreign)
        if share < 0.85:
            continue
        if name != "cp949":
            shares[name] = share
        elif len(in_words & _HANGUL) >= 0.5 * len(in_words):
            return name
    return max(shares, key=shares.__getitem__, default=None)


def _is_everyday(character: str, encoding: str) -> bool:
    pair = character.encode(encoding, "replace")
    if encoding in ("gb18030", "cp949") and pair[-1] < 0xA1:  # their later, rare additions
        return False
    return any(low <= int.from_bytes(pair) <= high for low, high in _EVERYDAY[encoding])


def _is_cyrillic(data: bytes) -> bool:
    """Western accents stand among plain letters, where Cyrillic letters fill whole words."""
    text = data[:_SAMPLE].decode("cp1251", "replace")
    foreign = {word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()}
    words = [
        word
        for word in foreign
        if re.fullmatch("[А-яЁёІіЇїЄєЎў]{3,}", word)
        and (word[1:].islower() or word.isupper())
        and re.search("[аеиоуыэюяі]", word.lower())
    ]
    spelt = "".join(words).lower()
    if len(set(spelt)) < 4 or len(spelt) < 0.7 * sum(len(w) for w in foreign if len(w) > 2):
        return False
    return sum(letter in "оеаинтсрвл" for letter in spelt) >= 0.4 * len(spelt)
