"""A spec's formulas, written out at one length and evaluated on many words at once."""
