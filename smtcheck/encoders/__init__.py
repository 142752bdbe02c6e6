"""A claim to CNF, SMT terms or an automaton. Pure: no solving, no I/O."""

# A run records this. Raise it whenever an encoder's output changes: `verify` then proves older runs' claims afresh.
ENCODING = 3
