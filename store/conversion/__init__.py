"""RDF in any syntax to HDT, within a fixed amount of memory."""
