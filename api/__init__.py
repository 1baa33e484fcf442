"""sgq: SPARQL answers ranked by path semantic similarity."""
