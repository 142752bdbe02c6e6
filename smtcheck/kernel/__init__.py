"""The judge: only this package awards `certificate` or `witness`. It imports no solver."""
