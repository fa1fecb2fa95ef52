"""Text as Windows saves it: with CRLF, often with a byte-order mark, and from PowerShell as UTF-16."""

import codecs
import io
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import BinaryIO

# UTF-32's mark begins like UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLE_BYTES = 200
_PIECE_BYTES = 2**16


def marked_encoding(content: bytes) -> str | None:
    return next((name for mark, name in _MARKS if content.startswith(mark)), None)


def unmarked_utf16(content: bytes) -> str | None:
    """It shows by its zeros, since each ASCII character has one."""
    sample = content[:_SAMPLE_BYTES]
    if sample.count(0) <= len(sample) // 3:
        return None
    return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"


def _encoding_of(content: bytes) -> str:
    return marked_encoding(content) or unmarked_utf16(content) or "utf-8"


def text_of(content: bytes, errors: str = "strict") -> str:
    """With plain line ends. What is not Unicode raises UnicodeDecodeError."""
    return io.TextIOWrapper(io.BytesIO(content), _encoding_of(content), errors).read()


def lines_of(file: BinaryIO) -> Iterator[str]:
    """It never seeks, so the file may be a pipe. What cannot be decoded becomes U+FFFD."""
    start = file.read(_SAMPLE_BYTES)
    pieces = chain([start], iter(partial(file.read, _PIECE_BYTES), b""))
    unfinished: list[str] = []
    for text in codecs.iterdecode(pieces, _encoding_of(start), "replace"):
        *ends, rest = text.split("\n")
        for end in ends:
            yield "".join([*unfinished, end]).removesuffix("\r")
            unfinished.clear()
        unfinished.append(rest)
    if last := "".join(unfinished):
        yield last
