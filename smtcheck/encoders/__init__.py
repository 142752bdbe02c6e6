"""A claim to CNF, SMT terms or an automaton. Pure: no solving, no I/O."""
