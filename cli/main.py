"""The list of commands, those that need no file of their own, and how errors end the process."""

import logging
import os
import sys
from typing import Any

import typer

from sgq.cli import options
from sgq.cli.asking import explain, query, say
from sgq.cli.find import find
from sgq.cli.serve import serve
from sgq.cli.train import train
from sgq.core.errors import QueryTimeoutError, SgqError

BAD_INPUT, FAILED = 2, 1

app = typer.Typer(
    help="SPARQL for people who do not know their graph's schema: exact answers first, then ranked ones.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


app.command()(serve)
app.command()(query)
app.command()(explain)
app.command()(find)
app.command()(train)


@app.command()
@options.with_flags(options.CONVENTIONS, options.SEED)
def index(graph: options.GraphArgument = None, **flags: Any) -> None:
    """Index a graph and learn its frequent predicates ahead, so that first queries are quick."""
    opened = options.open_graph(graph, flags, progress=True)
    count = opened.learn(progress=True)
    print(f"{opened.title}: {len(opened):,} triples indexed, {count:,} combinations of predicate and classes learned.")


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
