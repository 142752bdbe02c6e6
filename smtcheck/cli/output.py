"""Results go to standard output or a file; everything else goes to standard error."""

import codecs
import io
import os
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from smtcheck.errors import InputError

if TYPE_CHECKING:
    from rich.console import Console

    from smtcheck.spec.model import Spec


def emit(text: str, path: Path | None = None) -> None:
    """Write to standard output, or to a file that ends up whole or untouched."""
    from smtcheck.jobs.files import write_whole

    if path is None or str(path) == "-":
        if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")  # a document, whatever the locale
        sys.stdout.write(text)
        return
    data = text.encode(errors="backslashreplace")
    try:
        if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
            path.write_bytes(data)
        else:
            write_whole(path.resolve(), data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def printable(text: str) -> str:
    """One line, with what a terminal would act on written as an escape."""
    return "".join(symbol if symbol.isprintable() else ascii(symbol)[1:-1] for symbol in text)


def say(text: str) -> None:
    print("\n".join(map(printable, text.split("\n"))), file=sys.stderr, flush=True)


def say_warning(text: str) -> None:
    say(printable(f"smtcheck: warning: {text}"))


def say_progress(text: str) -> None:
    say(printable(f"smtcheck: {text}"))


def warn(spec: "Spec") -> None:
    """A line for each likely slip in the spec."""
    for warning in spec.warnings:
        say_warning(warning)


def console(stream: TextIO) -> "Console":
    """Markup is off, so that a user's brackets and colons stay text."""
    from rich.console import Console

    width = None if stream.isatty() else shutil.get_terminal_size((120, 24)).columns
    return Console(file=stream, width=width, markup=False, emoji=False, highlight=False)


class _ForgivingFile(io.FileIO):
    """When the reader has gone, as `head` does, output is dropped and the command keeps its own exit code."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            with Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self.fileno())
            if isinstance(error, BrokenPipeError) or self.fileno() == 2:
                return len(data)
            raise InputError(f"cannot write the output: {error.strerror}") from None


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    """For characters that a stream's encoding lacks."""
    assert isinstance(error, UnicodeEncodeError)
    text = error.object[error.start : error.end].replace("≥", ">=")
    return text.encode("ascii", "backslashreplace").decode(), error.end


codecs.register_error("smtcheck", _spelt_out)


def forgiving(stream: TextIO | None) -> TextIO:
    """The same stream, surviving a closed pipe and characters that its encoding lacks."""
    if stream is None:
        return io.StringIO()
    if not any(stream is original for original in (sys.__stdout__, sys.__stderr__)):
        return stream
    buffer = io.BufferedWriter(_ForgivingFile(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(buffer, stream.encoding, "smtcheck", line_buffering=True)
