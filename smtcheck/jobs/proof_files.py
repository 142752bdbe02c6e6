"""Open a formula and a proof that come from elsewhere, and hand the kernel their plain bytes.

A file may be compressed, may begin with a byte-order mark, and if it is a formula may end as SATLIB's files do. The
kernel knows none of this. Undoing it cannot let a satisfiable formula pass. Decompressing and recoding change no
character. The ending is dropped only if it holds no literal, and the kernel still requires as many whole clauses as the
header declares.
"""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

from smtcheck.errors import EvidenceError, InputError
from smtcheck.jobs.proof_formats import other_format
from smtcheck.kernel.lrat import BLOCK_BYTES, ProofSize, check_streams
from smtcheck.kernel.lrat_compiled import expect

_READABLE: dict[bytes, tuple[str, Callable[[BinaryIO], Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"\xfd7zXZ\0": ("xz", lzma.open),
    b"\x5d\0\0": ("lzma", lzma.open),
    b"BZh": ("bzip2", bz2.open),
}
_UNREADABLE = {b"\x28\xb5\x2f\xfd": "zstd", b"\x04\x22\x4d\x18": "lz4", b"PK\3\4": "zip", b"7z\xbc\xaf": "7z"}
_SATLIB_ENDING = re.compile(rb"\n[ \t]*%\s*(?:0\s*)?\Z")
_LONGEST_ENDING = 1024


def check_proof_files(cnf: Path, proof: Path) -> ProofSize:
    """Raise EvidenceError if an LRAT proof does not refute the formula, and InputError if it is not LRAT at all."""
    with ExitStack() as stack:
        formula, blocks = _without_satlib_ending(_plain_blocks(cnf, stack)), _plain_blocks(proof, stack)
        opening = next(blocks, b"")
        latest: deque[bytes] = deque(maxlen=3)

        def remembered() -> Iterator[bytes]:
            for block in chain([opening], blocks):
                latest.append(block)
                yield block

        expect(sum(path.stat().st_size for path in (cnf, proof) if path.is_file()))
        try:
            return check_streams(_stream(formula), _stream(remembered()), str(cnf), str(proof))
        except EvidenceError as cause:
            # Only now is the format guessed, so a wrong guess cannot refuse a valid proof.
            if name := other_format(opening, b"".join(latest)):
                raise InputError(f"{proof} seems to be {name} (read as LRAT: {cause})") from None
            raise


def _plain_blocks(path: Path, stack: ExitStack) -> Iterator[bytes]:
    """The content, told by its first bytes and never by the file's name. The file may be a pipe."""
    packing = ""
    try:
        blocks = _blocks(stack.enter_context(path.open("rb")))
        first = next(blocks, b"")
        for magic, name in _UNREADABLE.items():
            if first.startswith(magic):
                raise InputError(f"{path} is packed with {name}: unpack it first, or use gzip, xz or bzip2")
        for magic, (name, opener) in _READABLE.items():
            if first.startswith(magic):
                packing, blocks = name, _blocks(stack.enter_context(opener(_stream(chain([first], blocks)))))
                first = next(blocks, b"")
                break
        if first.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            yield from map(str.encode, codecs.iterdecode(chain([first], blocks), "utf-16", "replace"))
        else:
            yield from chain([first.removeprefix(codecs.BOM_UTF8)], blocks)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        cause = f"its {packing} data is damaged or cut short ({error})" if packing else getattr(error, "strerror", "")
        raise InputError(f"cannot read {path}: {cause}") from None


def _without_satlib_ending(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """That ending is a line `%`, and then a lone 0 which is not an empty clause."""
    held = b""
    for block in blocks:
        held += block
        yield held[:-_LONGEST_ENDING]
        held = held[-_LONGEST_ENDING:]
    yield _SATLIB_ENDING.sub(b"\n", held)


def _blocks(file: BinaryIO) -> Iterator[bytes]:
    return iter(lambda: file.read(BLOCK_BYTES), b"")


def _stream(blocks: Iterator[bytes]) -> BinaryIO:
    return io.BufferedReader(_Blocks(blocks))


class _Blocks(io.RawIOBase):
    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks, self._unread = filter(None, blocks), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._unread = self._unread or memoryview(next(self._blocks, b""))
        size = min(len(buffer), len(self._unread))
        buffer[:size], self._unread = self._unread[:size], self._unread[size:]
        return size
