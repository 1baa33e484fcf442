"""Each example query on the sample. Exact rows are checked against pyoxigraph on the sample's Turtle."""

import functools
import re
from collections import Counter

import pyoxigraph
import pytest
from graphs import ROOT

from sgq.translator.syntax.prefixes import COMMON_PREFIXES

FILES = {int(file.name[:2]): file for file in sorted((ROOT / "queries").glob("*.rq"))}


def short(term):
    return None if term is None else str(term).rpartition("/")[2]


@pytest.fixture(scope="module")
def run(sample):
    return functools.cache(lambda number, **settings: sample.query(FILES[number].read_text("utf-8"), **settings))


@pytest.fixture(scope="module")
def oxigraph():
    store = pyoxigraph.Store()
    store.load(path=ROOT / "queries/sample.ttl")
    return lambda number: store.query(FILES[number].read_text("utf-8"), prefixes=dict(COMMON_PREFIXES))


def names(result):
    """Each row without its score and path."""
    return [tuple(short(row[name]) for name in result.vars if str(name) not in ("pss", "why")) for row in result]


def cars(result):
    return [short(row.car) for row in result]


def test_every_example_is_covered_here_and_opens_with_a_comment():
    assert list(FILES) == list(range(1, 13))
    assert all(file.read_text("utf-8").startswith("# ") for file in FILES.values())


@pytest.mark.parametrize(
    ("number", "exact", "gained"),
    [
        (1, ("Porsche_924",), ("Volkswagen_Beetle",)),
        (2, ("Fiat_Uno",), ("Fiat_Punto",)),
        (3, ("Fiat_Uno", "Giorgetto_Giugiaro"), ("Lamborghini_Miura", "Marcello_Gandini")),
        (4, ("Audi_100", "Audi_A6", "Audi"), ("Porsche_356", "Porsche_911", "Porsche")),
        (
            5,
            ("Volkswagen_Scirocco", "Giorgetto_Giugiaro", "Volkswagen_Corrado", "Volkswagen"),
            ("Mercedes-Benz_W126", "Bruno_Sacco", "Mercedes-Benz_W140", "Mercedes-Benz"),
        ),
        (6, ("Volvo_XC90", None), ("Saab_900", "Björn_Envall")),
        (9, ("Jaguar_E-Type", None), ("Tesla_Model_S", "ElectricCar")),
    ],
)
def test_the_exact_rows_come_first_and_more_follow(run, oxigraph, number, exact, gained):
    solutions = oxigraph(number)
    variables = [each for each in solutions.variables if each.value not in ("pss", "why")]
    expected = Counter(tuple(row[each] and short(row[each].value) for each in variables) for row in solutions)
    result, count = run(number), expected.total()
    assert Counter(names(result)[:count]) == Counter(names(run(number, mode="exact"))) == expected
    assert exact in expected
    assert gained in names(result)[count:]
    assert result.scores == sorted(result.scores, reverse=True)
    assert result.scores[:count] == [1] * count
    assert result.scores[count] <= 0.999
    assert not result.notes


def test_cars_built_in_germany_are_german_and_say_why(run):
    makes = "Audi|BMW|Borgward|Ford|Mercedes|NSU|Opel|Porsche|SEAT_Tarraco|Tesla_Model_Y|Volkswagen"
    assert all(re.match(makes, car) for car in cars(run(1)))
    assert len(set(cars(run(1)))) == len(run(1)) > 2 * len(run(1, mode="exact"))
    assert "/Wolfsburg " in list(run(1))[cars(run(1)).index("Volkswagen_Beetle")].why


def test_cars_built_in_sweden_are_swedish(run):
    assert {car.partition("_")[0] for car in cars(run(6))} == {"Koenigsegg", "Saab", "Volvo"}


def test_every_country_counts_more_cars_than_in_exact_mode(run, oxigraph):
    counts = {country: int(count) for country, count in names(run(7))}
    exact = {short(row["country"].value): int(row["cars"].value) for row in oxigraph(7)}
    assert len(counts) == 8
    assert all(counts[country] > exact[country] for country in counts)
    assert list(counts.values()) == sorted(counts.values(), reverse=True)
    assert (counts["Germany"], counts["Sweden"]) == (len(run(1)), len(run(6)))


def test_the_newest_japanese_cars_pass_the_filter_and_come_by_year(run):
    years = [int(row.year) for row in run(8)]
    assert (len(years), cars(run(8))[:2]) == (15, ["Nissan_Leaf", "Nissan_370Z"])
    assert years == sorted(years, reverse=True)
    assert years[-1] >= 1980
    assert 0.8 <= min(run(8).scores) < 0.99


def test_minus_leaves_just_the_rows_that_exact_matching_misses(run):
    assert cars(run(10)) == cars(run(1))[len(run(1, mode="exact")) :]
    assert len(run(10, mode="exact")) == 0


def test_the_beetle_was_built_in_germany_only_in_semantic_mode(run):
    assert (run(11).askAnswer, run(11, mode="exact").askAnswer) == (True, False)


def test_construct_states_the_missing_triples_directly(run):
    assert set(run(12)) > set(run(12, mode="exact"))
    assert {(short(p), short(o)) for _, p, o in run(12)} == {("assembly", "France")}
    assert {"Peugeot_205", "Renault_5"} <= {short(s) for s, _, _ in set(run(12)) - set(run(12, mode="exact"))}
