"""The arguments and flags that several commands share."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

import sgq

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
Synonyms = Annotated[Path | None, typer.Option(help="Your own words: CSV, TSV or SKOS.", show_default=False)]
SynonymsEncoding = Annotated[str | None, _text(metavar="NAME", help="That file's encoding, if it is not Unicode.")]
ClassPredicate = Annotated[str | None, _text(metavar="IRI", help="The predicate for classes, if it is not detected.")]
SubclassPredicate = Annotated[str | None, _text(metavar="IRI", help="The same for subclasses.")]
LabelPredicates = Annotated[
    list[str] | None, _text("--label-predicate", metavar="IRI", help="The same for labels. Repeatable.")
]

Query = Annotated[str, typer.Argument(metavar="QUERY_OR_FILE", help="SPARQL text, a file, or - for standard input.")]
Encoding = Annotated[str | None, _text(metavar="NAME", help="The query file's encoding, if it is not Unicode.")]
Mode = Annotated[str | None, _text("--mode", metavar="MODE", help="semantic (the default) or exact.")]
Weights = Annotated[str | None, _text(metavar="NAME", help="learned (the default) or embedding.")]
Tau = Annotated[str | None, _text(metavar="0..1", help="The least pss of a path. Default: 0.68, or 0.8 for embedding.")]
Hops = Annotated[str | None, _text(metavar="1..5", help="The longest path. Default: 3, or 4 for embedding.")]
K = Annotated[str | None, _text("--k", "-k", metavar="N", help="At most this many rows.")]
TimeBound = Annotated[str | None, _text(metavar="MS", help="Return the best rows found within this time.")]
Timeout = Annotated[str | None, _text(metavar="SECONDS", help="Give up after this long. Default: 60.")]

_OPENING = (
    "vectors",
    "synonyms",
    "synonyms_encoding",
    "class_predicate",
    "subclass_predicate",
    "label_predicates",
    "seed",
)


def open_graph(flags: Mapping[str, Any], *, progress: bool | None = None) -> sgq.Graph:
    """Opens the graph with those of the flags above that the command has."""
    return sgq.open(flags["graph"], progress=progress, **{name: flags[name] for name in _OPENING if name in flags})
