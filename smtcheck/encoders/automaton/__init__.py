"""A statement as a finite machine that reads its words from right to left, whatever their length.

The one property that a proof needs: every counterexample, of any length, gives a run that ends in a final state.
Extra runs cost completeness only.
"""
