from graphs import EX, ask, rows

CARS = "".join(f":car{n} a :Car ; :assembly :Germany ; :maker :firm{n} . :firm{n} a :Firm ." for n in range(38))


def test_a_node_with_no_class_matches_the_one_its_predicates_suggest_and_says_so(graph_from):
    graph = graph_from(CARS + ":isabella :assembly :Germany .")
    query = "SELECT ?car ?pss ?why { ?car a :Car ; :assembly :Germany }"
    why = "isabella -[assembly]-> Germany; isabella -[http://www.w3.org/1999/02/22-rdf-syntax-ns#type]-> Car"
    # 38 of the 39 subjects are cars: 0.9 * 38 / (39 + 1).
    assert rows(graph, query)[-1] == ("isabella", "0.855", why + " (inferred from assembly)")
    assert str(ask(graph, query).paths[-1][-1].inferred_from) == EX + "assembly"
    assert rows(graph, "SELECT ?car ?pss { ?car a :Car }")[-1] == ("isabella", "0.855")
    assert len(ask(graph, query, mode="exact")) == 38


def test_a_superclass_is_inferred_too(graph_from):
    graph = graph_from(CARS + ":Car rdfs:subClassOf :Vehicle . :isabella :assembly :Germany .")
    assert ask(graph, "ASK { :isabella a :Vehicle }").scores == [0.855]


def test_a_node_that_is_only_pointed_at_gets_a_class_where_nearly_all_such_nodes_have_it(graph_from):
    assert ask(graph_from(CARS + ":car0 :maker :borgward ."), "ASK { :borgward a :Firm }")
    several = "".join(f":car0 :maker :unknown{n} ." for n in range(5))
    assert not ask(graph_from(CARS + several), "ASK { :unknown0 a :Firm }")


def test_a_node_with_another_class_keeps_it(graph_from):
    assert not ask(graph_from(CARS + ":tram a :Tram ; :assembly :Germany ."), "ASK { :tram a :Car }")


def test_cities_whose_class_is_missing_are_not_taken_for_countries(graph_from):
    countries = "".join(f":p{n} :born :land{n} . :land{n} a :Country ." for n in range(20))
    cities = "".join(f":q{n} :born :city{n} ." for n in range(20))
    assert len(ask(graph_from(countries + cities), "SELECT * { ?x a :Country }")) == 20


def test_a_label_suggests_no_class(graph_from):
    labelled = "".join(f":car{n} a :Car ; rdfs:label 'car' ." for n in range(50))
    assert not ask(graph_from(labelled + ":Munich rdfs:label 'Munich' ."), "ASK { :Munich a :Car }")


def test_a_predicate_that_no_member_has_rules_the_class_out(graph_from):
    people = "".join(f":person{n} a :Person ; :born :Ulm ." for n in range(10))
    assert not ask(graph_from(CARS + people + ":odd :assembly :Germany ; :born :Ulm ."), "ASK { :odd a :Car }")
