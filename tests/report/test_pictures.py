import re
from itertools import combinations

import pytest
from lxml import etree

import rpnx
from rpnx import Arc, Model, Net, Place, Transition, Unsupported
from rpnx.report.pictures import draw_model, draw_states, graphviz
from rpnx.report.pictures.notation import net_diagram, rule_diagrams
from rpnx.report.pictures.placement import place
from rpnx.report.pictures.routing import route
from tests.needs import ROOT, SHARED, needs_shared
from tests.report.drawn import ODD_NAMES, example, odd_model, paper, require_graphviz, ring

EXAMPLES = sorted(path.stem for path in (ROOT / "examples").glob("*.yaml"))


def texts(svg):
    return [text.text.replace("\xa0", " ").strip() for text in etree.fromstring(svg).iter("{*}text")]


def roles(diagram):
    return {(node.inside if node.shape == "transition" else node.beside)[0]: node.role for node in diagram.nodes}


def assert_apart(diagram, centres):
    for one, other in combinations(diagram.nodes, 2):
        offset, reach = centres[one.key] - centres[other.key], (one.size + other.size) / 2
        assert abs(offset.real) > reach.real or abs(offset.imag) > reach.imag


def positioned(*positions):
    return net_diagram(Model(Net([Place(f"p{n}", position=position) for n, position in enumerate(positions)])))


def test_the_notation_shows_tokens_capacities_weights_labels_and_kinds_of_arc():
    require_graphviz()
    arcs = (Arc("a", "input", 7), Arc("a", "read"), Arc("b", "inhibitor"), Arc("b", "reset"))
    net = Net([Place("a", tokens=2, capacity=9), Place("b", tokens=41)], [Transition("t", "", arcs, "on", "toggle")])
    shown = texts(draw_model(Model(net), "svg"))
    assert {"●●", "41", "K = 9", "7", "“on”", "renew: toggle", "read arc", "inhibitor arc", "reset arc"} <= set(shown)
    assert "kept" not in shown
    heads = re.findall(r"p1_1_n\d -> .*?arrowhead=(\w+)", draw_model(Model(net), "dot").decode())
    assert heads == ["none", "odot", "normalnormal"]


def test_a_rule_marks_what_it_deletes_creates_and_forbids_by_a_sign():
    hire, retire = map(rule_diagrams, example("workers").rules)
    kept = dict.fromkeys(["Queue", "Budget", "Done"], "kept")
    worker = ["Idle", "Busy", "start", "finish"]
    assert roles(hire["L"]) == kept
    assert roles(hire["R"]) == kept | {f"+ {name}": "created" for name in worker}
    assert roles(retire["L"]) == kept | {f"− {name}": "deleted" for name in worker}
    nac = rule_diagrams(example("mesh").rule["connect"])["NAC"]
    assert roles(nac) == {"Node#a": "kept", "Node#b": "kept", "¬ send": "forbidden"}


def test_only_the_changed_arcs_of_a_kept_transition_are_marked():
    parts = rule_diagrams(example("lock-upgrade").rules[0])
    assert sorted(edge.role for edge in parts["L"].edges) == ["deleted"] * 2 + ["kept"] * 4
    assert sorted(edge.role for edge in parts["R"].edges) == ["created"] * 2 + ["kept"] * 4


def test_a_nac_that_asks_for_more_tokens_marks_the_place():
    left = Net([Place("a", tokens=1)])
    rule = rpnx.Rule("r", left, left, (Net([Place("a", tokens=2)]),))
    assert roles(rule_diagrams(rule)["NAC"]) == {"¬ a": "forbidden"}


def test_guards_and_updates_are_captions():
    dot = draw_model(example("production-line"), "dot").decode()
    assert r"rule degrade-to-line-1\nwhen p5 == 0\nupdate p2 := p2 + p3,  p3 := 0" in dot


def test_a_guard_is_drawn_with_the_names_of_its_parameters():
    model = rpnx.loads("rpnx: 1\nparameters: {SAFE: 0}\nplaces: [a]\nrules: {r: {when: SAFE == 0 | a == 0}}")
    assert "when SAFE == 0 | a == 0 (with SAFE = 0)" in draw_model(model, "dot").decode()


def test_a_workflow_flows_from_left_to_right_but_for_its_loop():
    require_graphviz()
    model = rpnx.loads(
        "rpnx: 1\nplaces: [end, p4, p3, p2, p1, start: 1]\ntransitions:\n  redo: p3 -> p1\n  record: p3 + p4 -> end\n"
        "  ship: p1 -> p3\n  bill: p2 -> p4\n  prepare: start -> p1 + p2"
    )
    diagram = net_diagram(model)
    centres, names = place([diagram]), {node.key: (node.beside or node.inside)[0] for node in diagram.nodes}
    arcs = (edge.ends for edge in diagram.edges)
    assert [(names[a], names[b]) for a, b in arcs if centres[a].real >= centres[b].real] == [("redo", "p1")]


def test_many_rules_make_a_page_and_not_a_strip():
    require_graphviz()
    rules = "".join(f"  r{n}: {{create: {{t{n}: a -> b}}}}\n" for n in range(14))
    svg = etree.fromstring(draw_model(rpnx.loads(f"rpnx: 1\nplaces: [a, b]\nrules:\n{rules}"), "svg"))
    width, height = (float(svg.get(side).removesuffix("pt")) for side in ("width", "height"))
    assert 0.5 < height / width < 1.5
    spots = {(text.get("x"), text.get("y")) for text in svg.iter("{*}text") if text.text.startswith("rule")}
    assert len(spots) == 14


@pytest.mark.parametrize("name", EXAMPLES)
def test_no_nodes_overlap_and_no_arc_runs_through_a_node(name):
    require_graphviz()
    model = example(name)
    for group in [[net_diagram(model)], *(list(rule_diagrams(rule).values()) for rule in model.rules)]:
        centres = place(group)
        for diagram in group:
            assert_apart(diagram, centres)
            for drawn in route(diagram, centres).routes.values():
                assert all(abs(p - centres[node.key]) > 15 for p in drawn.curve.points(4) for node in diagram.nodes)


def test_the_editors_positions_are_kept_up_to_scale():
    diagram = net_diagram(paper("r1"))
    centres = place([diagram])
    (origin, drawn_origin), *others = [(complex(*node.position), centres[node.key]) for node in diagram.nodes]
    scales = [(drawn - drawn_origin) / (given - origin) for given, drawn in others]
    assert scales == pytest.approx([abs(scales[0])] * 5)


@pytest.mark.parametrize(
    "positions",
    [
        [(0, 0)] * 5,
        [(0, 0), (0, 0), (100, 0), (101, 1)],
        [(-1e308, 0), (1e308, 5), (0, 0), (1, 1)],
        [(0, 0), (100, 0), None, None],
    ],
)
def test_useless_or_missing_positions_still_give_a_picture_of_a_sane_size(positions):
    require_graphviz()
    diagram = positioned(*positions)
    centres = place([diagram])
    assert_apart(diagram, centres)
    assert max(abs(one - other) for one, other in combinations(centres.values(), 2)) < 40_000


@pytest.mark.parametrize(
    "draw", [draw_model, lambda model, _: graphviz.run([draw_model(model, "dot").decode()], "svg")[0]]
)
def test_names_stay_text(draw):
    require_graphviz()
    shown = texts(draw(odd_model(), "svg"))
    for name in [*ODD_NAMES, r"bell\x07\n"]:
        assert shown.count(name) == 2
        assert f"“{name}”" in shown
    assert {"net </title><b>", r"rule <i>\G", "− <u>"} <= set(shown)


@pytest.mark.parametrize("name", ODD_NAMES)
def test_names_stay_text_in_a_state_graph(name):
    require_graphviz()
    model = Model(Net([Place("p", name, 1)], [Transition("t", name, (Arc("p", "input"),))]))
    assert texts(draw_states(model, "svg")).count(name) == 2


def test_the_state_graph_marks_firings_rule_steps_and_deadlocks():
    dot = draw_states(paper("r1"), "dot").decode()
    states, arrows = re.findall(r"^  s\d+ \[.*", dot, re.M), re.findall(r"^  s\d+ -> .*", dot, re.M)
    assert len(states) == 21
    stuck = {state.split()[0] for state in states if "deadlock" in state}
    assert stuck == {state.split()[0] for state in states} - {arrow.split()[0] for arrow in arrows}
    assert {('"r1"' in arrow, "dashed" in arrow) for arrow in arrows} == {(True, True), (False, False)}


def test_an_endless_state_graph_is_refused():
    with pytest.raises(Unsupported, match=r"at least 301 states.*FILE.aut"):
        draw_states(rpnx.loads("rpnx: 1\nplaces: {a: 0}\ntransitions: {t: -> a}"), "dot")


def test_a_net_of_200_nodes_is_drawn_and_a_much_larger_one_only_as_dot():
    require_graphviz()
    assert {f"{kind}{n}" for kind in "pt" for n in range(100)} <= set(texts(draw_model(ring(100), "svg")))
    with pytest.raises(Unsupported, match=r"2,000 nodes and 2,000 arcs.*FILE\.dot"):
        draw_model(ring(1000), "svg")
    assert draw_model(ring(1000), "dot").count(b" -> ") == 2000


def test_a_pdf_has_no_date():
    require_graphviz()
    assert b"CreationDate" not in draw_model(ring(2), "pdf")


def test_an_empty_net_is_drawn_as_such():
    require_graphviz()
    assert texts(draw_model(Model(Net()), "svg")) == ["net net", "empty"]


@needs_shared
def test_the_editors_own_files_are_drawn():
    require_graphviz()
    folder = SHARED / "corpus/reconnet"
    model = rpnx.load(folder / name for name in ("fehler1Netz2.PNML", "R5.PNML", "testRule-windows.PNML"))
    assert {"NAC 1", "NAC 2", "− rot gelöscht", "K = 6", "renew: count"} <= set(texts(draw_model(model, "svg")))
