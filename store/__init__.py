"""HDT files in and out, terms to ids and back, and the adjacency and class arrays."""
