"""The search behind the `invariant` engine."""
