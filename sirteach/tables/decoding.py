"""Turn a file's bytes into text, whichever program saved them."""

import codecs
import re

# UTF-32's marks begin like UTF-16's, so they are tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Most likely first: Western Windows, old Macs, Central European, DOS, Turkish, Cyrillic.
_CODE_PAGES = ("cp1252", "mac_roman", "cp1250", "cp850", "cp1254", "cp1251")
# The letters beyond a-z that one word may mix, a language each.
_ALPHABETS = (
    "àâæçéèêëîïôœùûü", "äöüßé", "áéíñóúü", "áâãàçéêíóôõú", "àèéìòù", "åæøé", "åäöé",
    "áðéíóúýþæö", "áčďéěíňóřšťúůýžľôä", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ", "çğıöşü",
)  # fmt: skip
_CYRILLIC = "абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґ"
_PUNCTUATION = re.compile(r"[\xa0–—€°]|(?<!\w)[‘“«£]|[’”»…](?!\w)|’(?=[A-ZI]|s\b)|(?<=\b\w)’")
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_STRAY = re.compile("[\udc80-\udcff]")
_SAMPLE_LINES = 500


def decode(data: bytes) -> tuple[str, str | None]:
    """The text, and the name of the code page if it had to be guessed."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    wide = marked or _unmarked_utf16(data)
    if wide:
        return data.decode(wide), None
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8"), None
    except UnicodeDecodeError:
        lines = [line for line in data.splitlines() if not line.isascii()]
    # An older program may have put a line or two into a file that is otherwise UTF-8.
    if sum("\ufffd" not in line.decode("utf-8", "replace") for line in lines) >= len(lines) / 2:
        return _STRAY.sub(_as_windows_letter, data.decode("utf-8", "surrogateescape")), "cp1252"
    code_page = _guess_code_page(b"\n".join(lines[:_SAMPLE_LINES]))
    return data.decode(code_page, errors="replace"), code_page


def _as_windows_letter(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _unmarked_utf16(data: bytes) -> str | None:
    """In UTF-16 every digit and comma has a zero byte on the same side."""
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) <= len(start) / 8 or min(even, odd) > max(even, odd) / 4:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _guess_code_page(sample: bytes) -> str:
    """The code page in which the accented words look most like words.

    General detectors need running prose, and go wrong on a few names among numbers. So one is
    asked only when no alphabet here fits, as with Chinese or Japanese.
    """
    oddness = {name: _share_odd(sample.decode(name, errors="replace")) for name in _CODE_PAGES}
    best = min(_CODE_PAGES, key=oddness.__getitem__)
    if best != _CODE_PAGES[0]:
        tied = [name for name in _CODE_PAGES if oddness[name] == oddness[best]]
        best = min(tied, key=lambda name: _foreign_letters(sample.decode(name, errors="replace")))
    if oddness[best] <= 0.5:
        return best
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=["cp932", "gb18030", "cp949", "cp950"]).best()
    several_in_a_row = re.search(rb"[\x80-\xff].?[\x80-\xff]", sample)
    return match.encoding if match and several_in_a_row else best


def _foreign_letters(text: str) -> int:
    """How many of the accented letters lie outside the one language that has most of them."""
    letters = {letter for letter in text.lower() if not letter.isascii()}
    return min(len(letters - set(alphabet)) for alphabet in (*_ALPHABETS, _CYRILLIC))


def _share_odd(text: str) -> float:
    words = [word for word in _WORD.findall(_PUNCTUATION.sub(" ", text)) if not word.isascii()]
    return sum(not _looks_like_a_word(word) for word in words) / max(len(words), 1)


def _looks_like_a_word(word: str) -> bool:
    if not (word.islower() or word.isupper() or word.istitle()):
        return False
    if set(word.lower()) <= set(_CYRILLIC):
        return True
    if "þ" in word[1:]:  # Icelandic words begin with it; further in, it is a Turkish ş misread
        return False
    accented = [letter for letter in word.lower() if not letter.isascii()]
    if len(word) > 2 and len(accented) == len(word):
        return False
    return any(set(accented) <= set(alphabet) for alphabet in _ALPHABETS)
