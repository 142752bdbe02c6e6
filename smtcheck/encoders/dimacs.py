"""Formulas in conjunctive normal form, and their DIMACS text.

An LRAT proof names the formula's clauses by their place in the file, while CaDiCaL numbers clauses as they arrive,
counting any that it derives on the way. The two agree if loading derives nothing. So a formula is written in a normal
form: no repeated literal, no tautology, and no unit clause before the last. A unit `l` becomes `l -g` for a fresh
variable g, and the last clause is `g`. This keeps the models, and their number.
"""

from dataclasses import dataclass, field
from itertools import chain


@dataclass
class Cnf:
    """Clauses over the variables 1..`variables`. The `names` are for people, and are written as comments."""

    variables: int
    clauses: list[list[int]]
    names: dict[int, str] = field(default_factory=dict)

    def normal_form(self) -> "Cnf":
        """The formula as it is written and solved. It may have up to two more variables."""
        literals = set(chain.from_iterable(self.clauses))
        # A stray literal could be taken for the fresh variable, and 0 would end a clause early.
        if 0 in literals or max(map(abs, literals), default=0) > self.variables:
            raise ValueError(f"a clause has a literal outside the variables 1..{self.variables}")
        guard = self.variables + 1
        variables = self.variables
        clauses = []
        for clause in self.clauses:
            if len(set(map(abs, clause))) < len(clause):
                distinct = dict.fromkeys(clause)
                if any(-literal in distinct for literal in distinct):
                    continue
                clause = list(distinct)
            if len(clause) > 1:
                clauses.append(clause)
            elif clause:
                clauses.append([clause[0], -guard])
                variables = max(variables, guard)
            else:
                clauses += [[guard + 1, -guard], [-guard - 1, -guard]]
                variables = guard + 1
        if variables >= guard:
            clauses.append([guard])
        return Cnf(variables, clauses, self.names)

    def dimacs(self) -> bytes:
        """The normal form as a DIMACS file. Equal formulas give equal bytes."""
        return verbatim_dimacs(self.normal_form())


def verbatim_dimacs(cnf: Cnf) -> bytes:
    """The clauses as they stand, for a caller that already holds the normal form."""
    comments = "".join(f"c {variable} {_one_line(name)}\n" for variable, name in sorted(cnf.names.items()))
    # One format operation for the whole file is several times faster than a join for each clause.
    lines = {length: b"%d " * length + b"0\n" for length in set(map(len, cnf.clauses))}
    body = b"".join(map(lines.__getitem__, map(len, cnf.clauses))) % tuple(chain.from_iterable(cnf.clauses))
    return f"{comments}p cnf {cnf.variables} {len(cnf.clauses)}\n".encode() + body


def _one_line(text: str) -> str:
    """A line break in a name would end the comment, and let the rest pass for clauses."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)
