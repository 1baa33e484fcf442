"""The HDT file format."""
