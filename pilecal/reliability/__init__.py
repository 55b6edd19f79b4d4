"""The limit state, and the methods that solve it."""
