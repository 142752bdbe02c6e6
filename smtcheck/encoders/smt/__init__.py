"""A statement at one length as SMT-LIB 2. It shares no encoding with the CNF, so that each checks the other."""

from smtcheck.encoders.smt.instance import Instance, exact_instance, smtlib_text

__all__ = ["Instance", "exact_instance", "smtlib_text"]
