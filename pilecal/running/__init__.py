"""The table of calculations, and how any of them is planned, swept and shown."""
