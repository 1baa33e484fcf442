"""Saves as JSON what hdt-cpp finds in an HDT file. It runs in the environment that `make interop` builds."""

import json
import sys

from hdt import HDTDocument

document = HDTDocument(sys.argv[1])
triples = list(document.search_triples("", "", "")[0])
# These searches go through its dictionary's look-up, and the index that it builds.
by_object = {o: list(document.search_triples("", "", o)[0]) for _, _, o in triples[:: len(triples) // 50 + 1]}
with open(sys.argv[2], "w") as file:
    json.dump({"triples": triples, "count": document.total_triples, "by_object": by_object}, file)
