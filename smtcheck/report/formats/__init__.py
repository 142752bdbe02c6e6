"""One module or package for each output format. None of them decides what is said."""
