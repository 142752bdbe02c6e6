"""The `decode` command."""

import codecs
import json
import re
import sys
from typing import Annotated

import typer

from smtcheck import api
from smtcheck.cli.arguments import SpecArgument, load_and_warn
from smtcheck.cli.options import SetOption
from smtcheck.cli.output import emit, say
from smtcheck.errors import InputError
from smtcheck.spec import limits
from smtcheck.spec.model import MARK

_INPUT_BYTES = 4 * limits.DECODE_LENGTH
_RESIDUE_DIGITS = 4_000


def decode(
    spec: SpecArgument,
    words: Annotated[
        list[str],
        typer.Argument(
            metavar="WORD...",
            help='The received word, such as 0110, "0,1,1,0" or "10 11 3", with ? for an erasure; or several reads of '
            "one codeword. - reads a word from standard input.",
        ),
    ],
    n: Annotated[int, typer.Option("-n", metavar="N", help="The length of the word that was sent.")],
    residues: Annotated[
        str,
        typer.Option(
            metavar="A,B,C",
            help="The value of each check on the word that was sent, in the spec's order. Those that the spec fixes "
            "may be left out.",
        ),
    ] = "",
    start: Annotated[
        str,
        typer.Option(
            metavar="POSITION",
            help="Where a located window starts, counting from 1, for each word. A | in the word says the same.",
        ),
    ] = "",
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of one codeword a line.")] = False,
    overrides: SetOption = None,
) -> None:
    """List the codewords that the channel can turn into every WORD.

    The residues choose one code from the family that the spec describes; `smtcheck size` names those of the largest.
    Unless the spec names them, symbols above 9 are printed as the letters a to f.

    \b
    Example: smtcheck decode scn 100001 -n 7 --residues 3,12,37
    """
    from smtcheck.codes.words import word_text
    from smtcheck.decoding.decoder import all_residues

    loaded, wanted = load_and_warn(spec, overrides), _numbers(residues, "--residues", "a list such as 3,12,37")
    starts = _numbers(start, "--start", "a position such as 5")
    if words.count("-") > 1:
        raise InputError("standard input holds one word, so - can be given only once")
    reads = api.read_received(loaded, [_standard_input() if word == "-" else word for word in words], n, starts)
    for notice in dict.fromkeys(read.notice for read in reads if read.notice):
        say(f"smtcheck: warning: in the word, {notice}")
    first, *others = texts = [word_text(read.word, loaded.code) for read in reads]
    codewords = api.decode(loaded, first, n, wanted, reads=others)
    if len(set(texts)) < len(texts):
        say("smtcheck: warning: a received word is given twice, and counts as one read")
    if any(channel.located for channel in loaded.channels) and any(MARK not in read.word for read in reads):
        say(
            "smtcheck: warning: the start of the window is not given, so this lists the codewords for every start; "
            "give it with --start, or with a | in the word"
        )
    if as_json:
        about = {"n": n, "residues": all_residues(loaded.code, n, wanted), "received": first.replace("|", "")}
        emit(
            json.dumps(about | ({} if texts == [about["received"]] else {"reads": texts}) | {"codewords": codewords})
            + "\n"
        )
    elif codewords:
        emit("".join(f"{codeword}\n" for codeword in codewords))
    else:
        say("no codeword gives " + ("all these words" if others else "this word"))


def _numbers(text: str, option: str, example: str) -> list[int]:
    from smtcheck.decoding.received import list_items

    parts = list_items(text.replace("−", "-"))
    for part in parts:
        if not re.fullmatch(rf"[-+]?[0-9]{{1,{_RESIDUE_DIGITS}}}", part):
            raise InputError(
                f"{option}: {part[:40]!r} is not a whole number of at most {_RESIDUE_DIGITS} digits; write {example}"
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
