"""sgq answers SPARQL with the exact solutions first, then those that the graph states another way.

>>> import sgq
>>> graph = sgq.open()  # the sample; or sgq.open("my-graph.hdt")
>>> result = graph.query("SELECT ?car { ?car a dbo:Automobile ; dbo:assembly dbr:Germany }", k=5)
>>> result.scores
[1.0, 1.0, 1.0, 1.0, 1.0]
"""

from sgq.conversion import Conversion, convert
from sgq.core.errors import (
    GraphFileError,
    LimitError,
    OutputError,
    QueryCancelledError,
    QueryError,
    QuerySyntaxError,
    QueryTimeoutError,
    RdfSyntaxError,
    SettingError,
    SgqError,
    SynonymFileError,
    TrainingError,
    UnsupportedQueryError,
    VectorFileError,
)
from sgq.core.limits import Limits
from sgq.explanation import Explanation
from sgq.graph import Graph
from sgq.opening import open
from sgq.result import Path, Result
from sgq.translator.notes import Note, Replacement
from sgq.translator.wording.finding import Match

__all__ = [
    "Conversion",
    "Explanation",
    "Graph",
    "GraphFileError",
    "LimitError",
    "Limits",
    "Match",
    "Note",
    "OutputError",
    "Path",
    "QueryCancelledError",
    "QueryError",
    "QuerySyntaxError",
    "QueryTimeoutError",
    "RdfSyntaxError",
    "Replacement",
    "Result",
    "SettingError",
    "SgqError",
    "SynonymFileError",
    "TrainingError",
    "UnsupportedQueryError",
    "VectorFileError",
    "convert",
    "open",
]
