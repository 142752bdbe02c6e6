"""From a file's values to the model, one kind of table each."""
