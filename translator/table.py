"""Solutions as a matrix of term ids."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sgq.core.arrays import Column, Mask, Matrix
from sgq.engine.query_graph import UNBOUND


@dataclass(frozen=True, slots=True)
class Table:
    """`places` maps each variable to its column. Several may share one, so renaming copies nothing."""

    places: Mapping[str, int]
    cells: Matrix

    def __len__(self) -> int:
        return len(self.cells)

    def __contains__(self, name: str) -> bool:
        return name in self.places

    def column(self, name: str) -> Column:
        return self.cells[:, self.places[name]] if name in self.places else np.full(len(self), UNBOUND)

    def matrix(self, names: Sequence[str]) -> Matrix:
        if all(name in self.places for name in names):
            return self.cells.take([self.places[name] for name in names], axis=1)
        return np.column_stack([self.column(name) for name in names])

    def take(self, rows: Column) -> "Table":
        return Table(self.places, self.cells.take(rows, axis=0))

    def where(self, kept: Mask) -> "Table":
        return Table(self.places, self.cells.compress(kept, axis=0))

    def slice(self, start: int, stop: int | None) -> "Table":
        return Table(self.places, self.cells[start:stop])

    def with_columns(self, names: Sequence[str], columns: Matrix) -> "Table":
        """New columns, which replace any of the same names."""
        added = {name: place for place, name in enumerate(names, self.cells.shape[1])}
        return Table({**self.places, **added}, np.concatenate([self.cells, columns], axis=1))

    def with_column(self, name: str, column: Column) -> "Table":
        return self.with_columns([name], column[:, np.newaxis])

    def only(self, names: Iterable[str]) -> "Table":
        """A narrower copy, with those of the variables that it has."""
        kept = [name for name in dict.fromkeys(names) if name in self.places]
        return table_of(kept, self.matrix(kept))

    def without(self, *names: str) -> "Table":
        return Table({name: place for name, place in self.places.items() if name not in names}, self.cells)

    def renamed(self, names: Mapping[str, str]) -> "Table":
        return Table({names.get(name, name): place for name, place in self.places.items()}, self.cells)

    def unified(self, sources: Mapping[str, str]) -> "Table":
        """Join each variable with the column named beside it: keep the rows where the two are compatible."""
        table = self
        for name, source in sources.items():
            if name not in table:
                table = Table({**table.places, name: table.places[source]}, table.cells)
            elif table.places[name] != table.places[source]:
                mine, theirs = table.column(name), table.column(source)
                compatible = (mine == theirs) | (mine == UNBOUND) | (theirs == UNBOUND)
                table = table.with_column(name, np.maximum(mine, theirs)).where(compatible)
        return table


def table_of(names: Sequence[str], cells: Matrix) -> Table:
    return Table({name: place for place, name in enumerate(names)}, cells)


def concatenate(tables: Sequence[Table]) -> Table:
    if len(tables) == 1:
        return tables[0]
    names = list(dict.fromkeys(name for table in tables for name in table.places))
    return table_of(names, np.concatenate([table.matrix(names) for table in tables])) if tables else NOTHING


def by_boundness(cells: Matrix) -> list[tuple[list[int], Column | None]]:
    """Splits rows by which columns they bind: (those columns, the rows or `None` for all of them)."""
    bound = cells != UNBOUND
    if bound.all():
        return [(list(range(cells.shape[1])), None)]
    kinds, which = np.unique(bound, axis=0, return_inverse=True)
    return [(kind.nonzero()[0].tolist(), (which == index).nonzero()[0]) for index, kind in enumerate(kinds)]


# One solution that binds nothing, and no solution at all.
UNIT = Table({}, np.empty((1, 0), np.int64))
NOTHING = Table({}, np.empty((0, 0), np.int64))
