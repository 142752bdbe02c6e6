"""The `decode` command."""

import codecs
import json
import re
import sys
from typing import Annotated

import typer

from smtcheck import api
from smtcheck.cli.output import emit, say
from smtcheck.errors import InputError
from smtcheck.spec import limits

_INPUT_BYTES = 4 * limits.DECODE_LENGTH
_RESIDUE_DIGITS = 4_000


def decode(
    spec: Annotated[str, typer.Argument(metavar="SPEC", help="A path or a bundled name.")],
    word: Annotated[str, typer.Argument(metavar="WORD", help="The received word, or - to read standard input.")],
    n: Annotated[int, typer.Option("-n", metavar="N", help="The length of a codeword.")],
    residues: Annotated[str, typer.Option(metavar="A,B,C", help="The code: a residue for each check, in order.")] = "",
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """List the codewords that a received word may have come from, one a line."""
    loaded, wanted = api.load_spec(spec), _parse_residues(residues)
    received = "".join((_standard_input() if word == "-" else word).split())
    codewords = api.decode(loaded, received, n, wanted)
    if as_json:
        emit(json.dumps({"n": n, "residues": wanted, "received": received, "codewords": codewords}) + "\n")
    elif codewords:
        emit("".join(f"{codeword}\n" for codeword in codewords))
    else:
        say("no codeword gives this word")


def _parse_residues(text: str) -> list[int]:
    parts = [part.strip().replace("−", "-") for part in text.split(",")] if text.strip() else []
    for part in parts:
        if not re.fullmatch(rf"[-+]?[0-9]{{1,{_RESIDUE_DIGITS}}}", part):
            raise InputError(
                f"--residues: {part[:40]!r} is not a whole number of at most {_RESIDUE_DIGITS} digits; "
                "write a list such as 3,12,37"
            )
    return list(map(int, parts))


def _standard_input() -> str:
    try:
        data = sys.stdin.buffer.read(_INPUT_BYTES + 1) if sys.stdin else b""
    except OSError as error:
        raise InputError(f"cannot read standard input: {error.strerror}") from None
    if len(data) > _INPUT_BYTES:
        raise InputError(f"standard input passes the limit of {_INPUT_BYTES} bytes")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
