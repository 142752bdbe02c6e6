"""The codewords behind a received word."""
