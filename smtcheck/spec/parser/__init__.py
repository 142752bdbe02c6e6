"""An expression's text to its tree: `latex` and `tokens` make the notation plain, and `grammar` reads it."""

from smtcheck.spec.parser.grammar import FOLDS, OPERATOR_ARITY, Vocabulary, parse_expression, parse_range

__all__ = ["FOLDS", "OPERATOR_ARITY", "Vocabulary", "parse_expression", "parse_range"]
