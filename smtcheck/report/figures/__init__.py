"""Counterexamples and examples, laid out for drawing as text or as SVG."""
