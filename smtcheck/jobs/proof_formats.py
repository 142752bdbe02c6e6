"""Recognise the proof formats that are not LRAT, so that such a proof is not called wrong. This only words a refusal.

Each test asks for something that a damaged LRAT proof would not show.
"""

import re
from itertools import pairwise

_ONLY_LRAT = "smtcheck reads only LRAT"
_DRAT = f"DRAT or DRUP, which has no hints; {_ONLY_LRAT}, and `drat-trim CNF PROOF -L OUT` converts to it"
_FRAT = f"FRAT; {_ONLY_LRAT}, and frat-rs converts to it"
_LPR = f"LPR, which adds steps with witnesses to LRAT; {_ONLY_LRAT}, but cake_lpr checks LPR"
_BY_FIRST_LINE = {
    rb"o\s+\d+(\s+-?\d+)*\s+0\s*$|a\s+\d+(\s+-?\d+)*\s+0(\s+l\b.*)?\s*$": _FRAT,
    rb"pseudo-Boolean proof": f"a VeriPB proof; {_ONLY_LRAT}",
    rb"%RUP": f"a RUP proof, which has no hints; {_ONLY_LRAT}",
    rb"GRAT": f"GRAT; {_ONLY_LRAT}",
    rb"p\s+l?idrup|i(\s+-?\d+)+\s*$": f"IDRUP or LIDRUP; {_ONLY_LRAT}",
    rb"unsat\s*$|\(\s*[(a-z]": f"an SMT solver's output, such as Alethe or LFSC; {_ONLY_LRAT}",
    rb"p\s+cnf\s": "a DIMACS formula, not a proof",
    rb"s\s+(UN)?SATISFIABLE": "a solver's answer, not its LRAT proof",
}
_DRAT_LINE = re.compile(rb"(d\s+)?(-?[1-9]\d*\s+)*0")
_UNHINTED_LINE = re.compile(rb"(\d+)\s+(-?[1-9]\d*\s+)+0\s+0")
# The first literal comes again, and opens the witness. Hints, if there are any, include a negative one.
_WITNESSED_LINE = re.compile(
    rb"^\d+ +(-?[1-9]\d*) +(?:(?!\1 )-?[1-9]\d* +)*+\1 +(?:-?[1-9]\d* +)++0 +(?:0|[\d ]*-\d)", re.MULTILINE
)
_BINARY_NUMBER = re.compile(rb"[\x80-\xff]*+[\x01-\x7f]")
_SAMPLE_BYTES = 1 << 18


def other_format(opening: bytes, latest: bytes) -> str | None:
    """What a rejected proof is instead, judged by its opening and by the part that was read last."""
    sample = opening[:_SAMPLE_BYTES]
    if b"\0" in sample and sample[:1] in b"ado":
        return _binary_format(sample.split(b"\0")[:-1])
    whole_lines = sample.splitlines()[: -1 if len(opening) > len(sample) else None]
    lines = [line for line in map(bytes.strip, whole_lines) if line[:1] not in (b"", b"c")]
    for pattern, name in _BY_FIRST_LINE.items():
        if lines and re.match(pattern, lines[0]):
            return name
    if _is_drat([line for line in lines if not line.startswith(b"s ")]):
        return _DRAT
    if [match and match[1] for match in map(_UNHINTED_LINE.fullmatch, lines[:2])] == [b"1", b"2"]:
        return f"TraceCheck, which repeats the formula's clauses; {_ONLY_LRAT}"
    return _LPR if _WITNESSED_LINE.search(opening) or _WITNESSED_LINE.search(latest) else None


def _is_drat(lines: list[bytes]) -> bool:
    """A line has one list where LRAT's has two, and the lines do not open with rising ids."""
    if not lines or not all(map(_DRAT_LINE.fullmatch, lines[:-1] or lines)):
        return False
    firsts = [line.split()[0] for line in lines]
    if not all(first.isdigit() and first != b"0" for first in firsts):
        return True
    return any((len(a), a) >= (len(b), b) for a, b in pairwise(firsts))


def _binary_format(lists: list[bytes]) -> str | None:
    """`lists` are the runs of bytes between zeros. In LRAT a list of hints, with no letter, follows each addition."""
    if lists[0].startswith(b"o"):
        return f"binary {_FRAT}"
    letters = [numbers[:1] for numbers in lists]
    if set(letters) <= {b"a", b"d"} and (b"a" in lists or letters.count(b"a") > 1):
        return f"binary {_DRAT}"
    steps = iter(lists)
    for step in steps:
        if step.startswith(b"a"):
            literals, hints = _BINARY_NUMBER.findall(step, 1)[1:], _BINARY_NUMBER.findall(next(steps, b""))
            is_witnessed = bool(literals) and literals[0] in literals[1:-1]
            if is_witnessed and (not hints or any(hint[0] & 1 for hint in hints)):
                return f"binary {_LPR}"
    return None
