"""A spec file as bytes, text and TOML, down to values whose keys and types are right and whose places are known."""
