"""From a file to its text, however it was saved."""

import codecs
import re
from pathlib import Path

from experimentdb.core.errors import InputError, quoted
from networks.core.formats.options import File, Upload
from networks.core.model import caps

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}?encoding=[\"']([\w.-]+)")
_FOREIGN_WORD = re.compile(r"[A-Za-z]{0,20}[^\x00-\x7f](?:[A-Za-z]|[^\x00-\x7f]){0,20}")


def load(file: File) -> Upload:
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


def decode(file: Upload, charset: str | None = None) -> tuple[str, list[str]]:
    """The text, with \\n for line ends, and a warning if its code page had to be assumed."""
    data, warnings = file.data, []
    charset = _marked(data) or charset
    if charset is None:
        charset = "utf-8"
        try:
            data.decode()
        except UnicodeDecodeError:
            declared = _DECLARED.match(data)
            if declared and declared[1].lower() != b"utf-8":
                charset = declared[1].decode()
            elif not _mostly_utf8(data):
                charset, word = _code_page(data)
                warnings = [
                    f"{Path(file.name).name} is not UTF-8 and was read as {charset}, "
                    f"which gives {quoted(word)}; --charset names another"
                ]
    try:
        text = data.decode(charset)
    except LookupError:
        raise InputError(f"the character set {quoted(charset)} is unknown", file.name) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = f"is not {charset} text; name its character set with --charset"
        raise InputError(cause, f"{file.name}, line {line}") from None
    text = re.sub(r"\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("is binary data in no format that qnet reads", file.name)
    return text, warnings


def _marked(data: bytes) -> str | None:
    for mark, charset in _MARKS:
        if data.startswith(mark):
            return charset
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, others, charset in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and 0 not in others:
            return charset
    return None


def _mostly_utf8(data: bytes) -> bool:
    """Whether this is UTF-8 with some damage, which a code page would garble throughout."""
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - damaged >= damaged


def _code_page(data: bytes) -> tuple[str, str]:
    """The Windows code page in which the words look most like words, and one such word."""

    def words(charset: str) -> list[str]:
        return _FOREIGN_WORD.findall(data[: 2**20].decode(charset, "replace"))

    def oddities(charset: str) -> int:
        odd = 0
        for word in words(charset):
            latin = sum(character.isascii() for character in word)
            if len(word) > 1:
                odd += not word.isalpha()
                # Cyrillic words have no ASCII letter; Latin ones nearly always do.
                odd += latin > 0 if charset == "cp1251" else latin == 0 and len(word) > 2
        return odd

    charset = min(("cp1252", "cp1250", "cp1251"), key=oddities)
    return charset, next(iter(words(charset)), "")
