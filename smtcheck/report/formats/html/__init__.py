"""The HTML page, with its formulas in MathML."""
