import pytest

from sgq import Limits, SettingError
from sgq.core.settings import Settings


def test_text_and_values_give_the_same_settings():
    expected = Settings(mode="exact", tau=0.5, hops=2, k=10, timeout=1.5)
    assert Settings.of({"mode": "exact", "tau": "0.5", "hops": "2", "k": "10", "timeout": "1.5"}) == expected
    assert Settings.of({"mode": "exact", "tau": 0.5, "hops": 2.0, "k": 10, "timeout": 1.5}) == expected


def test_none_stands_for_the_default():
    assert Settings.of({"tau": None, "k": None}) == Settings()


@pytest.mark.parametrize(("name", "value"), [("tau", 0), ("tau", 1), ("hops", 1), ("hops", 5), ("k", 1)])
def test_the_ends_of_a_range_are_valid(name, value):
    assert getattr(Settings.of({name: value}), name) == value


@pytest.mark.parametrize("value", [0, -1, "3", 2.5, True, None])
def test_a_limit_is_a_whole_number_above_zero(value):
    with pytest.raises(SettingError, match=r"rows=.* Choose a whole number, 1 or more"):
        Limits(rows=value)
