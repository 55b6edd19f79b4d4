"""Soundings and soil layers, from the files that they arrive in."""
