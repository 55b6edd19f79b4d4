"""A table of driven piles that gives their ground in place of predictions."""
