"""The `sgq` command."""
