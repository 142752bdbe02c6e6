"""A statement as a finite machine that reads its words from right to left, whatever their length.

The one property that a proof needs: every counterexample, of any length, gives a run that ends in a final state.
Extra runs cost completeness only.

`statements` builds it, through `lists` or `steps`. `channel` follows a transducer, `compiler` turns expressions into
bits, and `profiles` records what the kernel's rules need. `obligations` has the formulas that a certificate refutes.
"""
