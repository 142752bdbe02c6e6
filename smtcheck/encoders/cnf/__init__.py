"""The exact CNF of a statement at one length."""

from smtcheck.encoders.cnf.instance import Choice, Instance, exact_cnf, exact_instance, padded_instance

__all__ = ["Choice", "Instance", "exact_cnf", "exact_instance", "padded_instance"]
