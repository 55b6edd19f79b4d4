"""A table of load tests or rock cores becomes a dataset, with its equations ranked."""
