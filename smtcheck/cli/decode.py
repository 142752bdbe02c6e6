"""The `decode` command."""

import codecs
import json
import re
import sys
from typing import Annotated

import typer

from smtcheck import api
from smtcheck.cli.arguments import SpecArgument, load_and_warn
from smtcheck.cli.output import emit, say
from smtcheck.errors import InputError
from smtcheck.spec import limits

_INPUT_BYTES = 4 * limits.DECODE_LENGTH
_RESIDUE_DIGITS = 4_000


def decode(
    spec: SpecArgument,
    word: Annotated[
        str,
        typer.Argument(
            metavar="WORD", help='The received word, such as 0110, "0,1,1,0" or "10 11 3". - reads standard input.'
        ),
    ],
    n: Annotated[int, typer.Option("-n", metavar="N", help="The length of the word that was sent.")],
    residues: Annotated[
        str,
        typer.Option(metavar="A,B,C", help="The value of each check on the word that was sent, in the spec's order."),
    ] = "",
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of one codeword a line.")] = False,
) -> None:
    """List the codewords that the channel can turn into WORD.

    The residues choose one code from the family that the spec describes; `smtcheck size` names those of the largest.
    Symbols above 9 are printed as the letters a to f.

    \b
    Example: smtcheck decode scn 100001 -n 7 --residues 3,12,37
    """
    from smtcheck.codes.words import word_text

    loaded, wanted = load_and_warn(spec), _parse_residues(residues)
    received = api.read_received(loaded, _standard_input() if word == "-" else word, n)
    if received.notice:
        say(f"smtcheck: warning: in the word, {received.notice}")
    text = word_text(received.word)
    codewords = api.decode(loaded, text, n, wanted)
    if as_json:
        emit(json.dumps({"n": n, "residues": wanted, "received": text, "codewords": codewords}) + "\n")
    elif codewords:
        emit("".join(f"{codeword}\n" for codeword in codewords))
    else:
        say("no codeword gives this word")


def _parse_residues(text: str) -> list[int]:
    from smtcheck.decoding.received import list_items

    parts = list_items(text.replace("−", "-"))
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
