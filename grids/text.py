"""Opening users' files: that they exist, are of a sane size, and decode."""

import codecs
import re
from pathlib import Path

from grids.errors import InputError, suggest

MOST_FILE_BYTES = 1_000_000_000
_GARBLED = re.compile(r"[^\x00-\x7f\xa0]{4}|[ÂÃ][\xa0-\xbf]")
"""What another alphabet's code page, or UTF-8 with a stray byte, looks like when it is read as Windows-1252."""


def require_file(path: Path, most_bytes: int = MOST_FILE_BYTES) -> None:
    """Refuse a file that is missing, empty, unreadable or too large."""
    try:
        if not path.is_file():
            folder = path.parent
            if path.is_dir() or not folder.is_dir():
                hint = "It is a folder." if path.is_dir() else f"Nor is there a folder {folder}."
            else:
                hint = suggest(path.name, sorted(p.name for p in folder.iterdir() if p.is_file()))
            raise InputError(f"there is no file {path}. {hint if not hint.startswith('There') else ''}".strip())
        size = path.stat().st_size
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    if size == 0:
        raise InputError(f"{path} is empty.")
    if size > most_bytes:
        raise InputError(f"{path} is {size / 1e6:,.0f} MB, and the limit is {most_bytes / 1e6:,.0f} MB. Cut it down.")


def read_text(path: Path, most_bytes: int = MOST_FILE_BYTES, names_matter: bool = False) -> str:
    """A text file in UTF-8, UTF-16, UTF-32 or, failing those, Windows-1252, with plain line ends.

    Numbers read the same in any code page. With ``names_matter``, words that came out garbled are an error.
    """
    require_file(path, most_bytes)
    raw = path.read_bytes()
    head = raw[:400]
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif head.count(0) > len(head) / 3:
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    else:
        encodings = ["utf-8-sig", "cp1252", "latin-1"]
    for encoding in encodings:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            if names_matter and not encoding.startswith("utf") and (garbled := _GARBLED.search(text)):
                line = text.count("\n", 0, garbled.start()) + 1
                raise InputError(f"{path}, line {line}, is in an unknown encoding. Save the file as UTF-8.")
            return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    raise InputError(f"{path} is not a text file. Save it as UTF-8 text.")
