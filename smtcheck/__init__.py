"""A SAT/SMT proof checker for error-correcting codes."""
