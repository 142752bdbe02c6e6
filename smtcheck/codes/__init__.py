"""The plain meaning of a spec: checksums, error balls, decoding, counting. No solver."""
