"""How long the work after a search takes on this machine, as measured on earlier queries."""

# Until a kind of work has been measured, these cautious seconds per unit stand for it.
_FIRST_GUESSES = {"rank": 0.6e-6, "evaluate": 25e-6}
_FIRST_GUESS_FOR_OUTPUT = 4e-6
# Below this many units, the fixed costs would swamp the measurement.
_LEAST_UNITS = 500
_WEIGHT_OF_LATEST = 0.3


class Pace:
    """Kinds of work are `rank`, `evaluate` (grouping and ORDER BY), and the names of output formats."""

    def __init__(self) -> None:
        self._seconds = dict(_FIRST_GUESSES)

    def seconds_per_unit(self, work: str) -> float:
        return self._seconds.get(work, _FIRST_GUESS_FOR_OUTPUT)

    def record(self, work: str, units: float, seconds: float) -> None:
        if units >= _LEAST_UNITS:
            before = self.seconds_per_unit(work)
            self._seconds[work] = before + _WEIGHT_OF_LATEST * (seconds / units - before)
