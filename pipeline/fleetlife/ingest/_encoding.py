"""Opens a text file, packed or not, in the encoding that it was saved in."""

import codecs
import gzip
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, cast

from fleetlife._errors import FleetlifeError
from fleetlife.ingest._size import MAX_FILE_BYTES, check_size

_BLOCK = 1 << 22
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WESTERN_ALONE = {sign.encode("cp1252") for sign in "à²³º×Ø"}
CODE_PAGES = {"cp1251": "Windows-1251 (Cyrillic)", "cp1252": "Windows-1252 (Western)"}


def open_bytes(path: Path) -> IO[bytes]:
    with path.open("rb") as stream:
        packed = stream.read(2) == b"\x1f\x8b"
    return cast("IO[bytes]", gzip.open(path)) if packed else path.open("rb")


def _blocks(path: Path, file: str) -> Iterator[bytes]:
    packed, unpacked = path.stat().st_size, 0
    with open_bytes(path) as stream:
        while block := stream.read(_BLOCK):
            unpacked += len(block)
            check_size(file, packed, unpacked, MAX_FILE_BYTES)
            yield block


def detect_encoding(path: Path, file: str, named: str | None) -> str:
    """Reads the whole file, since the one name that is not ASCII may be on its last line."""
    opening, evidence, is_utf8 = b"", b"", True
    decoder = codecs.getincrementaldecoder("utf-8")()
    for block in _blocks(path, file):
        opening = opening or block[:4096]
        if not block.isascii():
            evidence = evidence if len(evidence) > _BLOCK else evidence + block
            try:
                decoder.decode(block)
            except UnicodeDecodeError:
                is_utf8 = False
    if marked := next((name for mark, name in _MARKS.items() if opening.startswith(mark)), named):
        return marked
    if opening.count(0) > len(opening) / 10:
        return "utf-16-le" if opening[1::2].count(0) > opening[::2].count(0) else "utf-16-be"
    if is_utf8 and not decoder.getstate()[0]:
        return "utf-8"
    return _code_page(evidence, file)


def _code_page(evidence: bytes, file: str) -> str:
    as_utf8 = evidence.decode("utf-8", "replace")
    damaged = as_utf8.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) > 2 * damaged:
        raise FleetlifeError(f"{file}: mixes UTF-8 with another encoding. Save it again as UTF-8.")
    # Cyrillic words have no plain letters in them; accented Latin letters stand among plain ones.
    words = re.findall(rb"[A-Za-z\xb2\xb3\xb9\xba\xbf-\xff]+", evidence)
    marked = [word for word in words if not word.isascii() and word not in _WESTERN_ALONE]
    cyrillic = sum(min(word) > 0x7F for word in marked)
    return "cp1251" if 2 * cyrillic > len(marked) else "cp1252"
