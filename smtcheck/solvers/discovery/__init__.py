"""From a channel to checks that make a claim true for every n.

`signals` and `families` say what may be weighed, and how. `search` picks the cheapest sums that pass the `screen` on
the words of a `sample`. None of that is trusted: `attempt` writes the code as a spec, and has the kernel judge it.
"""
