"""The routes."""

import asyncio
import itertools
import json
from collections.abc import Iterator, Sequence

from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, PlainTextResponse, StreamingResponse
from starlette.requests import ClientDisconnect

from sgq.core.deadline import Deadline
from sgq.core.errors import QueryCancelledError, QueryTimeoutError, SgqError
from sgq.core.settings import Settings
from sgq.endpoint.protocol import RequestError, choose_format, read_operation
from sgq.formats import formats_for
from sgq.graph import Graph
from sgq.translator.unknown_terms import Note

# Proxies refuse long headers.
_LONGEST_NOTES = 2000
# A shorter answer goes out whole, with its length.
_STREAM_ABOVE_BYTES = 1 << 20


def create_app(graph: Graph, running: set[Deadline]) -> FastAPI:
    """`running` holds the deadline of each query while it runs, so that the server can stop them."""
    app = FastAPI(title="sgq", openapi_url=None)

    @app.api_route("/health", methods=["GET", "HEAD"])
    async def health() -> Response:
        return JSONResponse({"status": "ok", "triples": len(graph)})

    @app.api_route("/sparql", methods=["GET", "POST"])
    async def sparql(request: Request) -> Response:
        return await _respond(graph, running, request)

    @app.api_route("/exact/sparql", methods=["GET", "POST"])
    async def exact_sparql(request: Request) -> Response:
        return await _respond(graph, running, request, mode="exact")

    @app.exception_handler(SgqError)
    async def refuse(_: Request, error: SgqError) -> Response:
        return PlainTextResponse(f"{error}\n", _status(error), {"X-Content-Type-Options": "nosniff"})

    @app.exception_handler(ClientDisconnect)
    async def nobody_to_tell(_: Request, __: ClientDisconnect) -> Response:
        return Response(status_code=400)

    return app


async def _respond(graph: Graph, running: set[Deadline], request: Request, **forced: str) -> Response:
    operation = await read_operation(request, graph.limits)
    settings = Settings.of({**operation.settings, **forced})
    deadline = Deadline(settings.timeout, graph.limits.memory_bytes)

    def work() -> Response:
        answer = graph._answer(operation.query, settings, deadline)
        chosen, media_type = choose_format(request.headers.get("accept", ""), formats_for(answer))
        headers = {"SGQ-Complete": json.dumps(answer.complete), "Vary": "Accept"}
        if answer.notes:
            headers["SGQ-Notes"] = _notes_header(answer.notes)
        return _response(chosen.write(answer), headers, media_type)

    watcher = asyncio.create_task(_cancel_on_disconnect(request, deadline))
    running.add(deadline)
    try:
        return await run_in_threadpool(work)
    finally:
        running.remove(deadline)
        watcher.cancel()
        deadline.cancel()


async def _cancel_on_disconnect(request: Request, deadline: Deadline) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
    deadline.cancel()


def _response(body: Iterator[bytes], headers: dict[str, str], media_type: str) -> Response:
    opening: list[bytes] = []
    for block in body:
        opening.append(block)
        if sum(map(len, opening)) > _STREAM_ABOVE_BYTES:
            return StreamingResponse(itertools.chain(opening, body), headers=headers, media_type=media_type)
    return Response(b"".join(opening), headers=headers, media_type=media_type)


def _notes_header(notes: Sequence[Note]) -> str:
    """A JSON list of sentences. It is ASCII, so no term can break the header."""
    sentences: list[str] = []
    for place, note in enumerate(notes):
        if len(json.dumps([*sentences, str(note)[:300]])) > _LONGEST_NOTES:
            return json.dumps([*sentences, f"{len(notes) - place} more notes are left out."])
        sentences.append(str(note)[:300])
    return json.dumps(sentences).replace("\x7f", "\\u007f")


def _status(error: SgqError) -> int:
    if isinstance(error, RequestError):
        return error.status
    return 503 if isinstance(error, QueryTimeoutError | QueryCancelledError) else 400
