"""What passes from a spec to one that extends it."""
