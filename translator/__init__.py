"""SPARQL to query graphs, and matches back to solutions."""
