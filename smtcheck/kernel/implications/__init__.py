"""Rules that turn agreement on a check into a condition that the automaton can test as it reads the two words.

Each is a file that opens with its proof, and a line of `IMPLICATIONS`. The search tries them in this order.
"""

from smtcheck.algebra.agreement import Implication
from smtcheck.kernel.implications import by_parts, growth, horner, positive, prime, recurrence, residues

IMPLICATIONS: dict[str, Implication] = {
    "positive weights": positive.implied,
    "prime": prime.implied,
    "Horner": horner.implied,
    "recurrence": recurrence.implied,
    "fast growth": growth.implied,
    "by parts": by_parts.implied,
    "residues": residues.implied,
}
