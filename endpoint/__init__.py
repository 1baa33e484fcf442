"""The SPARQL protocol over HTTP."""
