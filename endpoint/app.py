"""The routes."""

import asyncio
import itertools
import json
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import orjson
from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, PlainTextResponse, StreamingResponse
from starlette.requests import ClientDisconnect

from sgq.core.deadline import Deadline
from sgq.core.errors import QueryCancelledError, QueryTimeoutError, SgqError
from sgq.core.settings import Settings
from sgq.endpoint.protocol import RequestError, choose_format, choose_media_type, read_operation
from sgq.explanation import Explanation
from sgq.formats import RESULT_FORMATS, formats_for
from sgq.graph import Graph
from sgq.translator import answers
from sgq.translator.context import Task
from sgq.translator.explanation import explain
from sgq.translator.notes import Note

# Proxies refuse long headers.
_LONGEST_NOTES = 2000
# A shorter answer goes out whole, with its length.
_STREAM_ABOVE_BYTES = 1 << 20


def create_app(graph: Graph, running: set[Deadline]) -> FastAPI:
    """`running` holds the deadline of each query while it runs, so that the server can stop them."""
    graph._library.warm()
    app = FastAPI(title="sgq", openapi_url=None)

    @app.api_route("/health", methods=["GET", "HEAD"])
    async def health() -> Response:
        return JSONResponse({"status": "ok", "triples": len(graph)})

    @app.api_route("/sparql", methods=["GET", "POST"])
    async def sparql(request: Request) -> Response:
        return await _respond(graph, running, request, _answered)

    @app.api_route("/exact/sparql", methods=["GET", "POST"])
    async def exact_sparql(request: Request) -> Response:
        return await _respond(graph, running, request, _answered, mode="exact")

    @app.api_route("/explain", methods=["GET", "POST"])
    async def explained(request: Request) -> Response:
        return await _respond(graph, running, request, _explained)

    @app.get("/find")
    def find(request: Request) -> Response:
        given: dict[str, Any] = {
            name: request.query_params[name] for name in ("kind", "limit") if request.query_params.get(name)
        }
        if "text" not in request.query_params:
            raise RequestError("The request needs a text parameter: the word to look up.")
        matches = graph.find(request.query_params["text"], **given)
        return Response(orjson.dumps({"matches": matches}), media_type="application/json")

    @app.exception_handler(SgqError)
    async def refuse(_: Request, error: SgqError) -> Response:
        return PlainTextResponse(f"{error}\n", _status(error), {"X-Content-Type-Options": "nosniff"})

    @app.exception_handler(ClientDisconnect)
    async def nobody_to_tell(_: Request, __: ClientDisconnect) -> Response:
        return Response(status_code=400)

    return app


async def _respond(
    graph: Graph, running: set[Deadline], request: Request, work: Callable[[Task, str], Response], **forced: str
) -> Response:
    """Runs `work(task, accept)` off the event loop, until it is done or the client leaves."""
    arrival = time.monotonic()
    operation = await read_operation(request, graph.limits)
    accept = request.headers.get("accept", "")
    output = choose_format(accept, RESULT_FORMATS)[0].name
    task = graph._task(operation.query, Settings.of({**operation.settings, **forced}), output, arrival)
    watcher = asyncio.create_task(_cancel_on_disconnect(request, task.deadline))
    running.add(task.deadline)
    try:
        return await run_in_threadpool(work, task, accept)
    finally:
        running.remove(task.deadline)
        watcher.cancel()
        task.deadline.cancel()


def _answered(task: Task, accept: str) -> Response:
    answer = answers.answer(task)
    chosen, media_type = choose_format(accept, formats_for(answer))
    headers = {"SGQ-Complete": json.dumps(answer.complete), "Vary": "Accept"}
    if answer.notes:
        headers["SGQ-Notes"] = _notes_header(answer.notes)
    if not answer.is_due:
        return _response(chosen.write(answer), headers, media_type)
    body = b"".join(chosen.write(answer))
    answer.written()
    return Response(body, headers=headers, media_type=media_type)


def _explained(task: Task, accept: str) -> Response:
    report = explain(task)
    explanation = Explanation(report)
    forms: dict[str, Callable[[], str | bytes]] = {
        "application/json": lambda: orjson.dumps(explanation.as_dict()),
        "text/plain": lambda: f"{explanation}\n",
        "text/vnd.graphviz": explanation.dot,
        "image/svg+xml": explanation.svg,
    }
    media_type = choose_media_type(accept, tuple(forms))
    headers = {"SGQ-Complete": json.dumps(report.complete), "Vary": "Accept", "X-Content-Type-Options": "nosniff"}
    return Response(forms[media_type](), headers=headers, media_type=media_type)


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
