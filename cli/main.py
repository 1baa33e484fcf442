"""The commands and their flags."""

import logging
import os
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

import sgq
from sgq.cli.query_text import read_query
from sgq.cli.table import printable, table_lines
from sgq.core.deadline import Deadline
from sgq.core.errors import QueryTimeoutError, SettingError, SgqError
from sgq.core.settings import Settings
from sgq.formats import GRAPH_FORMATS, RESULT_FORMATS, formats_for
from sgq.translator.answers import Answer

BAD_INPUT, FAILED = 2, 1
FORMATS = ("table", *RESULT_FORMATS, *GRAPH_FORMATS)

app = typer.Typer(
    help="SPARQL for people who do not know their graph's schema: exact answers first, then ranked ones.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

_GRAPH_HELP = "An HDT file. Without one, the sample graph."
Seed = Annotated[int, typer.Option(help="Picks the samples that weights are learned from.")]


def _setting(metavar: str, help: str) -> typer.models.OptionInfo:
    """Settings are read as text, so that a bad one gets the same message as over HTTP and in Python."""
    option: typer.models.OptionInfo = typer.Option(metavar=metavar, help=help, show_default=False)
    return option


@app.command()
def serve(
    graph: Annotated[Path | None, typer.Argument(help=_GRAPH_HELP, show_default=False)] = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    seed: Seed = 0,
) -> None:
    """Serve a graph as a SPARQL endpoint."""
    # Imported here because the web framework takes longer to load than most queries take to run.
    from sgq.endpoint.server import serve as run_server

    opened = sgq.open(graph, seed=seed, progress=True)
    run_server(opened, host, port)


@app.command()
def query(
    query: Annotated[
        str, typer.Argument(metavar="QUERY_OR_FILE", help="SPARQL text, a file, or - for standard input.")
    ],
    graph: Annotated[Path | None, typer.Option("--graph", "-g", help=_GRAPH_HELP, show_default=False)] = None,
    format: Annotated[
        str | None,
        typer.Option("--format", "-f", help=f"{', '.join(FORMATS)}. Default: table on a terminal, else tsv or turtle."),
    ] = None,
    mode: Annotated[str | None, _setting("MODE", "semantic (the default) or exact.")] = None,
    weights: Annotated[str | None, _setting("NAME", "The weighting: learned.")] = None,
    tau: Annotated[str | None, _setting("0..1", "The least pss of a path. Default: 0.68.")] = None,
    hops: Annotated[str | None, _setting("1..5", "The longest path. Default: 3.")] = None,
    k: Annotated[str | None, typer.Option("--k", "-k", metavar="N", help="At most this many rows.")] = None,
    timeout: Annotated[str | None, _setting("SECONDS", "Give up after this long. Default: 60.")] = None,
    encoding: Annotated[str | None, _setting("NAME", "The query file's encoding, if it is not Unicode.")] = None,
    seed: Seed = 0,
) -> None:
    """Answer one query."""
    settings = Settings.of({"mode": mode, "weights": weights, "tau": tau, "hops": hops, "k": k, "timeout": timeout})
    if format is not None and format.lower() not in FORMATS:
        raise SettingError(f"--format {format} is not a format. Choose from {', '.join(FORMATS)}.")
    text = read_query(query, encoding, sgq.Limits())
    opened = sgq.open(graph, seed=seed)
    answer = opened._answer(text, settings, Deadline(settings.timeout, opened.limits.memory_bytes))
    sys.stdout.buffer.writelines(_output(answer, format and format.lower()))
    sys.stdout.flush()
    for note in answer.notes:
        _say(f"note: {note}")


@app.command()
def index(
    graph: Annotated[Path | None, typer.Argument(help=_GRAPH_HELP, show_default=False)] = None, seed: Seed = 0
) -> None:
    """Index a graph and learn its frequent predicates ahead, so that first queries are quick."""
    opened = sgq.open(graph, seed=seed, progress=True)
    count = opened.learn(progress=True)
    print(
        f"{opened.path.name}: {len(opened):,} triples indexed, {count:,} combinations of predicate and classes learned."
    )


def main() -> None:
    logging.basicConfig(format="sgq: %(message)s")
    try:
        app()
    except SgqError as error:
        _say(str(error))
        sys.exit(FAILED if isinstance(error, QueryTimeoutError) else BAD_INPUT)
    except OSError as error:
        _say(f"{error.filename or 'The output'}: {error.strerror}.")
        # Python flushes standard output again as it exits, and would print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(FAILED)


def _output(answer: Answer, name: str | None) -> Iterable[bytes]:
    terminal = sys.stdout.isatty()
    if name == "table" or (name is None and terminal):
        lines = table_lines(answer, shutil.get_terminal_size().columns if terminal else None)
        return (f"{line}\n".encode(sys.stdout.encoding, "backslashreplace") for line in lines)
    formats = formats_for(answer)
    name = name or ("tsv" if "tsv" in formats else "turtle")
    if name not in formats:
        raise SettingError(f"--format {name} does not fit {answer.form}. Choose from table, {', '.join(formats)}.")
    return formats[name].write(answer)


def _say(message: str) -> None:
    print(f"sgq: {printable(message)}", file=sys.stderr)
