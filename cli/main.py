"""The list of commands, those that need no file of their own, and how errors end the process."""

import logging
import os
import sys
from typing import Annotated

import typer

from sgq.cli import options
from sgq.cli.asking import explain, query, say
from sgq.cli.find import find
from sgq.cli.train import train
from sgq.core.errors import QueryTimeoutError, SgqError

BAD_INPUT, FAILED = 2, 1

app = typer.Typer(
    help="SPARQL for people who do not know their graph's schema: exact answers first, then ranked ones.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


@app.command()
def serve(
    context: typer.Context,
    graph: options.GraphArgument = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    vectors: options.Vectors = None,
    synonyms: options.Synonyms = None,
    synonyms_encoding: options.SynonymsEncoding = None,
    class_predicate: options.ClassPredicate = None,
    subclass_predicate: options.SubclassPredicate = None,
    label_predicates: options.LabelPredicates = None,
    seed: options.Seed = 0,
) -> None:
    """Serve a graph as a SPARQL endpoint."""
    # Imported here because the web framework takes longer to load than most queries take to run.
    from sgq.endpoint.server import serve as run_server

    opened = options.open_graph(context.params, progress=True)
    run_server(opened, host, port)


app.command()(query)
app.command()(explain)
app.command()(find)
app.command()(train)


@app.command()
def index(
    context: typer.Context,
    graph: options.GraphArgument = None,
    class_predicate: options.ClassPredicate = None,
    subclass_predicate: options.SubclassPredicate = None,
    label_predicates: options.LabelPredicates = None,
    seed: options.Seed = 0,
) -> None:
    """Index a graph and learn its frequent predicates ahead, so that first queries are quick."""
    opened = options.open_graph(context.params, progress=True)
    count = opened.learn(progress=True)
    print(
        f"{opened.path.name}: {len(opened):,} triples indexed, {count:,} combinations of predicate and classes learned."
    )


def main() -> None:
    logging.basicConfig(format="sgq: %(message)s")
    try:
        app()
    except SgqError as error:
        say(str(error))
        sys.exit(FAILED if isinstance(error, QueryTimeoutError) else BAD_INPUT)
    except OSError as error:
        say(f"{error.filename or 'The output'}: {error.strerror}.")
        # Python flushes standard output again as it exits, and would print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(FAILED)
