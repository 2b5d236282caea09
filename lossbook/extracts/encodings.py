"""Detecting the encoding of a text file, gzipped or not, and opening it."""

import codecs
import gzip
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import IO, cast

import numpy as np

from lossbook.core.errors import LossbookError
from lossbook.extracts import limits
from lossbook.extracts.origin import Origin

_CHUNK = 4 * 2**20
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NON_ASCII_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,20}")
#: Signs of another code page decoded as cp1252: a symbol inside a word, or a run of accented
#: letters.
_GARBLED = re.compile(
    r"[A-Za-zÀ-ÿ][‚ƒ„…†‡ˆ‰‹›˜¡-§©¬¯±³¹¼-¿×÷\ufffd][A-Za-zÀ-ÿ]|[À-ÿ]{4}|[a-z][ŽŠŸ]|£[a-zà-ÿ]"
)


@contextmanager
def open_bytes(origin: Origin) -> Iterator[IO[bytes]]:
    with origin.open() as file:
        is_gzipped = file.read(2) == b"\x1f\x8b"
        file.seek(0)
        with gzip.open(file) if is_gzipped else nullcontext(file) as content:
            yield cast(IO[bytes], content)


@contextmanager
def open_text(origin: Origin, encoding: str) -> Iterator[IO[str]]:
    """Every kind of line ending comes out as a line feed."""
    with open_bytes(origin) as file, io.TextIOWrapper(file, encoding) as text:
        yield text


def count_lines(text: str) -> int:
    """The line feeds in a long text, in a third of the time that `str.count` takes."""
    return int(np.count_nonzero(np.frombuffer(text.encode(errors="replace"), np.uint8) == 10))


def choose_encoding(origin: Origin, given: str | None) -> str:
    """A byte-order mark, else the setting, else UTF-8 if the whole file is, else cp1252."""
    with open_bytes(origin) as file:
        start = file.read(4096)
    known = next((name for mark, name in _BYTE_ORDER_MARKS.items() if start.startswith(mark)), None)
    if known is None and start.count(0) > len(start) / 4:
        known = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    encoding = known or given or "utf-8"
    line = _undecodable_line(origin, encoding)
    if line is None:
        if (
            not known
            and not encoding.startswith("utf")
            and _is_mostly_utf8(_non_ascii_words(origin))
        ):
            origin.note("encoding_overruled", f"read as UTF-8, which it is, and not as {given}")
            return choose_encoding(origin, "utf-8")
        return encoding
    if known or given:
        raise _wrong_encoding_error(origin, encoding, line)
    return _western_code_page(origin, line)


def _western_code_page(origin: Origin, line: int) -> str:
    words = _non_ascii_words(origin)
    if _is_mostly_utf8(words):
        raise origin.error(
            "the file is UTF-8, but this line is in another encoding",
            "Save the whole file as UTF-8",
            line,
        )
    garbled = sum(bool(_GARBLED.search(word.decode("cp1252", "replace"))) for word in words)
    if garbled > len(words) / 5 or _undecodable_line(origin, "cp1252"):
        raise _wrong_encoding_error(origin, "UTF-8 or Western European (cp1252)", line)
    origin.note(
        "guessed_encoding",
        "not UTF-8, so read as Western European. To confirm cp1252 or name another code page, "
        f"set {origin.setting('encoding')}",
    )
    return "cp1252"


def _wrong_encoding_error(origin: Origin, encoding: str, line: int) -> LossbookError:
    return origin.error(
        f"the text is not {encoding.removesuffix('-sig')}",
        f"Save the file as UTF-8, or set {origin.setting('encoding')}: cp1250 for Central "
        "European, cp1251 for Cyrillic, cp1253 for Greek, cp850 for DOS or mac-roman",
        line,
    )


def _chunks(origin: Origin) -> Iterator[bytes]:
    unpacked = 0
    with open_bytes(origin) as file:
        while chunk := file.read(_CHUNK):
            unpacked += len(chunk)
            packed = getattr(file, "fileobj", file).tell()  # how much of a gzip file is read
            if problem := limits.unpacks_too_far(unpacked, packed, limits.UNPACKED_BYTES):
                raise origin.error(problem, "Check that it is an extract, and split it if so")
            yield chunk


def _undecodable_line(origin: Origin, encoding: str) -> int | None:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for chunk in _chunks(origin):
            line += count_lines(decoder.decode(chunk))
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return line + error.object.count(b"\n", 0, error.start)
    except UnicodeError:  # UTF-16 was asked for, and there is no mark
        return line
    return None


def _non_ascii_words(origin: Origin) -> set[bytes]:
    """A sample of a few thousand of the file's words that are not ASCII."""
    words: set[bytes] = set()
    for chunk in _chunks(origin):
        lines = [] if chunk.isascii() else [x for x in chunk.splitlines() if not x.isascii()]
        words.update(_NON_ASCII_WORD.findall(b"\n".join(lines[:2000])[:200_000]))
        if len(words) > 5000:
            break
    return words


def _is_mostly_utf8(words: set[bytes]) -> bool:
    valid = sum("\ufffd" not in word.decode("utf-8", "replace") for word in words)
    return valid > 0 and valid >= len(words) / 2
