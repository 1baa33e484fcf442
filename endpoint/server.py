"""Runs the app on uvicorn."""

import socket
import sys

import uvicorn

from sgq.core.errors import SettingError
from sgq.endpoint.app import create_app
from sgq.endpoint.protocol import largest_request
from sgq.graph import Graph

_GRACE_SECONDS = 5


def serve(graph: Graph, host: str, port: int) -> None:
    """Port 0 takes any free one. The address is printed once the server is ready."""
    with _bound(host, port) as listener:
        config = uvicorn.Config(
            create_app(graph),
            log_level="warning",
            http="h11",
            h11_max_incomplete_event_size=largest_request(graph.limits),
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
        listener.listen(config.backlog)
        address = f"[{host}]" if ":" in host else host
        print(
            f"Serving {graph.path.name} ({len(graph):,} triples) at http://{address}:{listener.getsockname()[1]}/sparql",
            file=sys.stderr,
            flush=True,
        )
        uvicorn.Server(config).run([listener])


def _bound(host: str, port: int) -> socket.socket:
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, proto=socket.IPPROTO_TCP)
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
    except (OSError, TypeError) as error:
        listener.close()
        cause = getattr(error, "strerror", None) or error
        raise SettingError(
            f"sgq cannot listen on {host}, port {port}: {cause}. Choose another host or port."
        ) from None
    return listener
