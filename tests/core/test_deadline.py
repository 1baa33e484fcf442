import numpy as np
import pytest

from sgq import LimitError, QueryCancelledError, QueryTimeoutError
from sgq.core.deadline import Deadline, Tab

MEGABYTE = 2**20


def test_a_check_fails_only_after_the_timeout():
    deadline = Deadline(5, MEGABYTE, clock=iter([100, 105, 105.1]).__next__)
    deadline.check()
    with pytest.raises(QueryTimeoutError, match="timeout of 5 s"):
        deadline.check()


def test_a_cancelled_query_stops_at_its_next_check():
    deadline = Deadline(60, MEGABYTE)
    deadline.cancel()
    with pytest.raises(QueryCancelledError):
        deadline.check()


def test_an_array_counts_once_and_only_while_it_lives():
    deadline = Deadline(60, 3 * MEGABYTE)
    array = deadline.hold(deadline.hold(np.empty(2 * MEGABYTE, np.uint8)))
    with pytest.raises(LimitError, match="memory limit of 3 MB"):
        deadline.afford(2 * MEGABYTE)
    del array
    deadline.afford(3 * MEGABYTE)


def test_charges_add_up_and_end_with_their_owner():
    deadline, tab = Deadline(60, 3 * MEGABYTE), Tab()
    deadline.charge(tab, 2 * MEGABYTE)
    with pytest.raises(LimitError):
        deadline.charge(tab, 2 * MEGABYTE)
    del tab
    deadline.spend(3 * MEGABYTE)


def test_a_paced_loop_stops_soon_after_it_is_cancelled():
    deadline = Deadline(60, MEGABYTE)
    numbers = iter(range(10**6))
    deadline.cancel()
    with pytest.raises(QueryCancelledError):
        sum(deadline.paced(numbers))
    assert next(numbers) < 2000
