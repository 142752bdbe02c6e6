"""Polynomials, and what is known of a pair of words: the terms in which the automaton and the kernel's rules speak."""
