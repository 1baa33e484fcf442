"""The sample graph and the example queries on it."""
