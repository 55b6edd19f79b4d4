"""Resistance factors and reliability, and the parts that their requests share."""
