"""Text as users save it, and as terminals can show it."""

import codecs
import io
import sys


def is_utf16(data: bytes) -> bool:
    return data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))


def decoded(data: bytes, errors: str = "strict") -> str:
    """Read UTF-8, with or without a byte-order mark, or UTF-16."""
    return data.decode("utf-16" if is_utf16(data) else "utf-8-sig", errors)


def python_source(data: bytes) -> str | bytes:
    """Decode UTF-16, the one marked encoding that Python's compiler does not read itself."""
    return data.decode("utf-16") if is_utf16(data) else data


def from_command_line(argument: str) -> str:
    """Under an ASCII locale, Python hands over the bytes of an accent as surrogates."""
    try:
        return argument.encode("utf-8", "surrogateescape").decode("utf-8")
    except UnicodeError:
        return argument


def as_file_name(name: str) -> str:
    """Undo `from_command_line` where the locale cannot spell the name."""
    try:
        name.encode(sys.getfilesystemencoding(), "surrogateescape")
    except UnicodeError:
        return name.encode("utf-8").decode(sys.getfilesystemencoding(), "surrogateescape")
    return name


def escape_what_cannot_be_printed() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
