"""Driven piles in soil: soundings, layers, and the methods that predict from them."""
