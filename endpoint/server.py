"""Runs the app on uvicorn."""

import asyncio
import gc
import logging
import socket
import sys

import uvicorn
from fastapi.concurrency import run_in_threadpool

from sgq.core.deadline import Deadline
from sgq.core.errors import SettingError
from sgq.endpoint.app import create_app
from sgq.endpoint.protocol import largest_request
from sgq.graph import Graph

_GRACE_SECONDS = 5


def serve(graph: Graph, host: str, port: int) -> None:
    """Port 0 takes any free one. The address is printed once the server is ready."""
    running: set[Deadline] = set()
    config = uvicorn.Config(
        create_app(graph, running),
        log_level="warning",
        lifespan="off",
        http="h11",
        h11_max_incomplete_event_size=largest_request(graph.limits),
        timeout_graceful_shutdown=_GRACE_SECONDS,
    )
    logging.getLogger("uvicorn.error").addFilter(_is_no_cancellation)
    with _listening(host, port, config.backlog) as listener:
        address = f"[{host}]" if ":" in host else host
        url = f"http://{address}:{listener.getsockname()[1]}/sparql"
        greeting = f"Serving {graph.path.name} ({len(graph):,} triples) at {url}"
        _Server(config, greeting, running).run([listener])


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, greeting: str, running: set[Deadline]) -> None:
        super().__init__(config)
        self._greeting = greeting
        self._running = running

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        # The first call imports anyio's backend, which must not count against a query's time bound.
        await run_in_threadpool(gc.collect)
        # Otherwise each full collection would walk every loaded module, and pause a query for 50 ms.
        gc.freeze()
        print(self._greeting, file=sys.stderr, flush=True)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Running queries are told to stop, so their clients get a 503 and nobody waits for them."""
        for deadline in self._running:
            deadline.cancel()
        await super().shutdown(sockets)


def _is_no_cancellation(record: logging.LogRecord) -> bool:
    """uvicorn logs a traceback for each response that it cuts off as it stops."""
    return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))


def _listening(host: str, port: int, backlog: int) -> socket.socket:
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, proto=socket.IPPROTO_TCP)
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
        listener.listen(backlog)
    except (OSError, TypeError) as error:
        listener.close()
        cause = getattr(error, "strerror", None) or error
        raise SettingError(f"sgq cannot listen on {host}, port {port}: {cause}. Choose another host or port.") from None
    return listener
