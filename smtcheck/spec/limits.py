"""Every stated limit on a spec. Past one, the refusal is quick and names it."""

FILE_BYTES = 1_000_000
EXTENDS_DEPTH = 8
EXPRESSION_CHARACTERS = 4_000
NESTING = 60
UNFOLDED_NESTING = 150
UNFOLDED_SIZE = 50_000
EXPONENT = 200_000
INTEGER_BITS = 500_000
ALPHABET = 16
ERRORS_PER_KIND = 8
LIST_SIZE = 64
MIN_LENGTH = 2
CHECK_LENGTH = 4_096
LENGTHS_PER_RUN = 5_000
CNF_WORD_VARIABLES = 4_096
CNF_GATES = 500_000
CNF_TERMS = 500_000
CNF_CASES = 20_000
CNF_BITS = 4_096
SMT_OPERATIONS = 1_000_000
SMT_BITS = 4_096


def farthest_index(n: int) -> int:
    """How far from 0 a range or a sequence's index may go at length n."""
    return 4 * n + 64
