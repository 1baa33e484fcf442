"""The SPARQL protocol over HTTP. `create_app` gives the ASGI app that `sgq serve` runs."""

from sgq.endpoint.app import create_app
from sgq.endpoint.options import ServerOptions

__all__ = ["ServerOptions", "create_app"]
