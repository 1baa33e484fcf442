"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

_GRAPH_HELP = "An HDT file. Without one, the sample graph."


def _text(*flags: str, metavar: str, help: str) -> Any:
    """Settings are read as text, so that a bad one gets the same message as over HTTP and in Python."""
    return typer.Option(*flags, metavar=metavar, help=help, show_default=False)


GraphArgument = Annotated[Path | None, typer.Argument(help=_GRAPH_HELP, show_default=False)]
GraphFlag = Annotated[Path | None, typer.Option("--graph", "-g", help=_GRAPH_HELP, show_default=False)]
Vectors = Annotated[
    Path | None, typer.Option(help="Predicate vectors for --weights embedding; see sgq train.", show_default=False)
]
Seed = Annotated[int, typer.Option(help="Picks the samples that weights are learned from.")]

Query = Annotated[str, typer.Argument(metavar="QUERY_OR_FILE", help="SPARQL text, a file, or - for standard input.")]
Encoding = Annotated[str | None, _text(metavar="NAME", help="The query file's encoding, if it is not Unicode.")]
Mode = Annotated[str | None, _text("--mode", metavar="MODE", help="semantic (the default) or exact.")]
Weights = Annotated[str | None, _text(metavar="NAME", help="learned (the default) or embedding.")]
Tau = Annotated[str | None, _text(metavar="0..1", help="The least pss of a path. Default: 0.68, or 0.8 for embedding.")]
Hops = Annotated[str | None, _text(metavar="1..5", help="The longest path. Default: 3, or 4 for embedding.")]
K = Annotated[str | None, _text("--k", "-k", metavar="N", help="At most this many rows.")]
TimeBound = Annotated[str | None, _text(metavar="MS", help="Return the best rows found within this time.")]
Timeout = Annotated[str | None, _text(metavar="SECONDS", help="Give up after this long. Default: 60.")]
