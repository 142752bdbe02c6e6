"""What a report says of a run, in no particular format."""
