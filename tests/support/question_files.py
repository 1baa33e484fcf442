"""Writes small QALD files, and serves endpoints that are not sgq."""

import contextlib
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl

from graphs import ROOT

SAMPLE_QUESTIONS = ROOT / "queries/sample-qald.json"


def question(sparql, *gold, id="1", text="Which?", variable="uri", **more):
    rows = [{variable: {"type": "uri" if "://" in value else "literal", "value": value}} for value in gold]
    answers = [{"head": {"vars": [variable]}, "results": {"bindings": rows}}]
    wording = [{"language": "en", "string": text}]
    return {"id": id, "question": wording, "query": {"sparql": sparql}, "answers": answers, **more}


def written(folder, *questions):
    path = folder / "questions.json"
    path.write_text(json.dumps({"questions": questions}))
    return path


@contextlib.contextmanager
def endpoint(respond):
    """Yields the address. `respond` takes a request's form and headers, and returns a status, headers and a body."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
            status, headers, body = respond(form, self.headers)
            with contextlib.suppress(OSError):
                self.send_response(status)
                for name, value in headers.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/sparql"
        finally:
            server.shutdown()
