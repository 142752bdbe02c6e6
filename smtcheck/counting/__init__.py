"""How many words each code of a family has."""
