"""From a file to its text, however it was saved."""

import codecs
import gzip
import io
import re
import zlib
from pathlib import Path

from experimentdb.core.errors import InputError, quoted
from networks.core.basics import caps
from networks.core.formats.options import File, Upload

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]{0,100}?encoding=[\"']([\w.-]+)")
_NON_ASCII_WORD = re.compile(r"[A-Za-z]{0,20}[^\x00-\x7f](?:[A-Za-z]|[^\x00-\x7f]){0,20}")


def load(file: File) -> Upload:
    """Read a file into memory, unless it is there already. Refuse one that is too large."""
    if not isinstance(file, Upload):
        try:
            with Path(file).open("rb") as stream:
                file = Upload(str(file), stream.read(caps.FILE_BYTES + 1))
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or str(error)
            raise InputError(f"cannot be read: {cause.lower()}", str(file)) from None
    if len(file.data) > caps.FILE_BYTES:
        raise InputError(f"is larger than the limit of {caps.FILE_BYTES >> 20} MiB", file.name)
    return file


def unpacked(file: Upload) -> Upload:
    """Return the content of a gzip file, or any other file as it is."""
    if not file.data.startswith(b"\x1f\x8b"):
        return file
    try:
        with gzip.open(io.BytesIO(file.data)) as stream:
            data = stream.read(caps.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"is a damaged gzip file: {error}", file.name) from None
    if len(data) > caps.FILE_BYTES:
        raise InputError(
            f"unpacks to more than the limit of {caps.FILE_BYTES >> 20} MiB", file.name
        )
    return Upload(file.name, data)


def decode(file: Upload, charset: str | None = None) -> tuple[str, list[str]]:
    """Return the text, with \\n for line ends, and a warning if its code page had to be guessed.

    What the file's first bytes show overrides `charset`, which overrides any guess.
    """
    data = file.data
    warnings: list[str] = []
    charset = _evident_charset(data) or charset
    if charset is None:
        charset, warnings = _guess_charset(file)
    try:
        text = data.decode(charset)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = f"is not {charset} text; name its character set with --charset"
        raise InputError(cause, f"{file.name}, line {line}") from None
    except (LookupError, ValueError):
        raise InputError(f"the character set {quoted(charset)} is unknown", file.name) from None
    # Besides line ends, this removes a byte order mark, and the end-of-file padding of DOS.
    for line_end in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(line_end, "\n")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("is binary data in no format that qnet reads", file.name)
    return text, warnings


def _evident_charset(data: bytes) -> str | None:
    """Recognise a byte order mark, or UTF-16 without one by its zeros in every other byte."""
    for mark, charset in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return charset
    even, odd = data[0:400:2], data[1:400:2]
    for high_bytes, low_bytes, charset in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high_bytes.count(0) > len(high_bytes) / 2 and 0 not in low_bytes:
            return charset
    return None


def _guess_charset(file: Upload) -> tuple[str, list[str]]:
    """Try UTF-8, then what an XML declaration says, and last a code page, with a warning."""
    if _is_utf8(file.data):
        return "utf-8", []
    declared = _XML_ENCODING.match(file.data)
    if declared and declared[1].lower() != b"utf-8":
        return declared[1].decode(), []
    if _mostly_utf8(file.data):
        return "utf-8", []
    charset, word = _code_page(file.data)
    warning = (
        f"{Path(file.name).name} is not UTF-8 and was read as {charset}, "
        f"which gives {quoted(word)}; --charset names another"
    )
    return charset, [warning]


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _mostly_utf8(data: bytes) -> bool:
    """Whether this is UTF-8 with some damage, which a code page would garble throughout."""
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    non_ascii = len(text) - len(text.encode("ascii", "ignore"))
    intact = non_ascii - damaged
    return intact >= damaged


def _code_page(data: bytes) -> tuple[str, str]:
    """Return the Windows code page in which the words look most like words, and one such word.

    charset-normalizer is made for prose, and guesses wrong for most tables of a few place names.
    """

    def words(charset: str) -> list[str]:
        return _NON_ASCII_WORD.findall(data[: 2**20].decode(charset, "replace"))

    def oddities(charset: str) -> int:
        return sum(_oddities(word, cyrillic=charset == "cp1251") for word in words(charset))

    charset = min(("cp1252", "cp1250", "cp1251"), key=oddities)
    return charset, next(iter(words(charset)), "")


def _oddities(word: str, cyrillic: bool) -> int:
    """Count the signs that a word was decoded with the wrong code page."""
    if len(word) <= 1:
        return 0
    has_symbols = not word.isalpha()
    has_ascii = any(character.isascii() for character in word)
    # Cyrillic words have no ASCII letter; Latin ones nearly always do.
    wrong_alphabet = has_ascii if cyrillic else (not has_ascii and len(word) > 2)
    return has_symbols + wrong_alphabet
