"""The reference step function, sentence by sentence. Every expected value can be worked out by hand."""

from dataclasses import replace

import pytest

from rpnx.ir import formula as f
from rpnx.ir import semantics
from rpnx.ir.matching import matches
from rpnx.ir.model import Model
from rpnx.ir.net import Arc, Net, Place, Transition
from rpnx.ir.rule import Rule, Update
from rpnx.ir.state import Application, Firing, PlaceId


def net(*nodes):
    return Net(*(tuple(node for node in nodes if isinstance(node, kind)) for kind in (Place, Transition)))


def move(id_, source, target, weight=1, **fields):
    return Transition(id_, "T", (Arc(source, "input", weight), Arc(target, "output")), **fields)


def keep(*nodes, **fields):
    """A rule that only has to match."""
    return Rule("r", net(*nodes), net(*nodes), **fields)


def steps(model, state=None):
    return list(semantics.steps(model, state or model.initial))


def after(model, *names):
    """The state after the first step of each of these names in turn."""
    state = model.initial
    for name in names:
        state = semantics.successor(model, state, next(step for step in steps(model, state) if step.name == name))
    return state


def applications(model):
    return [tuple(place.slot for place in step.places) for step in steps(model) if isinstance(step, Application)]


def obstacles(model):
    (rule,) = model.rules
    found = [semantics.obstacle(model, model.initial, rule, m) for m in matches(model, rule.left, model.initial)]
    return [obstacle and obstacle.kind for obstacle in found]


def labels(state):
    return [value.label for value in state.structure.copies]


def one_place(tokens, *arcs, room=None, **options):
    transition = Transition("T", arcs=tuple(Arc("p", *arc) for arc in arcs))
    return Model(net(Place("p", tokens=tokens, capacity=room), transition), **options)


A, B = Place("a", "A"), Place("b", "B")
A1 = replace(A, tokens=1)


class TestFiring:
    def test_a_node_without_a_name_is_named_by_its_id(self):
        assert (Place("p").name, Transition("t").name) == ("p", "t")

    @pytest.mark.parametrize(
        ("kind", "enabled_at"), [("input", [2, 3]), ("read", [2, 3]), ("inhibitor", [0, 1]), ("reset", [0, 1, 2, 3])]
    )
    def test_an_arc_of_weight_two_enables(self, kind, enabled_at):
        assert [tokens for tokens in range(4) if steps(one_place(tokens, (kind, 2)))] == enabled_at

    @pytest.mark.parametrize(("rule", "enabled_at"), [("before", [1]), ("after", [1, 2])])
    def test_capacity_is_tested_before_anything_is_consumed_unless_asked_otherwise(self, rule, enabled_at):
        models = [one_place(tokens, ("input", 1), ("output", 2), room=3, capacity=rule) for tokens in range(4)]
        assert [tokens for tokens, model in enumerate(models) if steps(model)] == enabled_at

    @pytest.mark.parametrize(
        ("arcs", "tokens"),
        [
            ([("input", 2)], 3),
            ([("output", 2)], 7),
            ([("read", 2)], 5),
            ([("inhibitor", 6)], 5),
            ([("reset", 1)], 0),
            ([("input", 2), ("reset", 1), ("output", 4)], 4),
        ],
    )
    def test_it_consumes_then_resets_then_produces(self, arcs, tokens):
        assert after(one_place(5, *arcs), "T").tokens == (tokens,)

    @pytest.mark.parametrize(
        ("renew", "label", "renewed"),
        [
            ("id", "x", "x"),
            ("toggle", "TRUE", "false"),
            ("toggle", "false", "true"),
            ("toggle", "", "true"),
            ("count", "4", "5"),
            ("count", "-1", "0"),
            ("count", "x", "1"),
        ],
    )
    def test_it_renews_the_label(self, renew, label, renewed):
        model = Model(net(Transition("T", label=label, renew=renew)), (keep(Transition("U", label="9")),))
        assert labels(after(model, "T")) == [renewed]

    def test_a_counter_stops_past_every_integer_that_a_left_side_or_nac_names(self):
        rule = keep(Transition("U", label="1"), nacs=(net(Transition("V", label="2")),))
        model = Model(net(Transition("T", label="0", renew="count")), (rule,))
        assert [labels(after(model, *"T" * n)) for n in range(1, 5)] == [["1"], ["2"], ["3"], ["3"]]

    def test_it_renews_one_copy_only(self):
        model = Model(net(*(Transition(id_, "T", label="true", renew="toggle") for id_ in "tu")))
        assert labels(after(model, "T")) == ["false", "true"]


class TestMatching:
    @pytest.mark.parametrize(
        ("place", "found"),
        [
            (Place("p", "A", 2, 5), True),
            (Place("p", "A", 3, 5), True),
            (Place("p", "A", 1, 5), False),
            (Place("p", "B", 2, 5), False),
            (Place("p", "A", 2, 6), False),
            (Place("p", "A", 2), False),
        ],
    )
    def test_a_place_needs_the_name_the_capacity_and_at_least_the_tokens(self, place, found):
        assert bool(applications(Model(net(place), (keep(Place("x", "A", 2, 5)),)))) == found

    @pytest.mark.parametrize(
        ("transition", "found"),
        [
            (move("u", "a", "b"), True),
            (replace(move("u", "a", "b"), name="U"), False),
            (move("u", "a", "b", label="x"), False),
            (move("u", "a", "b", renew="toggle"), False),
            (move("u", "a", "b", 2), False),
            (move("u", "b", "a"), False),
            (Transition("u", "T", (Arc("a", "read"), Arc("b", "output"))), False),
            (Transition("u", "T", (Arc("a", "input"), Arc("b", "output"), Arc("b", "read"))), False),
            (Transition("u", "T", (Arc("a", "input"),)), False),
        ],
    )
    def test_a_transition_needs_the_same_fields_and_exactly_the_arcs(self, transition, found):
        assert bool(applications(Model(net(A, B, transition), (keep(A, B, move("t", "a", "b")),)))) == found

    def test_it_is_injective_on_places(self):
        rule = keep(A, Place("other", "A"))
        assert applications(Model(net(A), (rule,))) == []
        assert applications(Model(rule.left, (rule,))) == [(0, 1), (1, 0)]

    def test_it_is_injective_on_transitions(self):
        rule = keep(A, B, move("t", "a", "b"), move("u", "a", "b"))
        assert applications(Model(net(A, B, move("t", "a", "b")), (rule,))) == []
        assert applications(Model(rule.left, (rule,))) == [(0, 1)]

    def test_an_empty_left_side_matches_once(self):
        assert applications(Model(net(A, B), (keep(),))) == [()]


class TestApplicability:
    def test_a_deleted_place_has_no_arc_outside_the_match(self):
        wired = net(A, B, move("t", "a", "b"))
        assert obstacles(Model(wired, (Rule("r", net(A), net()),))) == ["dangling"]
        assert obstacles(Model(wired, (Rule("r", wired, net(B)),))) == [None]

    def test_a_second_copy_dangles(self):
        rule = Rule("r", net(A, B, move("t", "a", "b")), net(B))
        assert obstacles(Model(net(A, B, move("t", "a", "b"), move("u", "a", "b")), (rule,))) == ["dangling"]

    def test_a_deleted_place_has_exactly_the_tokens_unless_the_surplus_is_dropped(self):
        model = Model(net(replace(A, tokens=2), B), (Rule("r", net(A1), net()),))
        assert obstacles(model) == ["surplus"]
        assert after(replace(model, surplus="drop"), "r").marking() == {PlaceId(0, 1): 0}

    def test_a_nac_forbids_more_nodes_in_agreement_with_the_match(self):
        rule = keep(A, nacs=(net(A, B, move("t", "a", "b")),))
        assert applications(Model(net(A, Place("c", "A"), B, move("t", "a", "b")), (rule,))) == [(1,)]

    def test_a_nac_forbids_more_tokens(self):
        rule = keep(A, nacs=(net(replace(A, tokens=2)),))
        assert obstacles(Model(net(*(Place(f"p{n}", "A", n) for n in (1, 2, 3))), (rule,))) == [None, "nac", "nac"]

    def test_a_nac_is_injective(self):
        rule = keep(A, nacs=(net(A, Place("other", "A")),))
        assert obstacles(Model(net(A), (rule,))) == [None]
        assert obstacles(Model(rule.nacs[0], (rule,))) == ["nac", "nac"]

    def test_one_nac_of_several_is_enough(self):
        assert obstacles(Model(net(B), (keep(nacs=(net(A), net(B))),))) == ["nac"]

    @pytest.mark.parametrize(("tokens", "gain", "obstacle"), [(1, 1, None), (2, 1, "capacity"), (3, 0, None)])
    def test_no_kept_place_gains_tokens_above_its_capacity(self, tokens, gain, obstacle):
        place = Place("a", "A", 0, 2)
        rule = Rule("r", net(place), net(replace(place, tokens=gain)))
        assert obstacles(Model(net(replace(place, tokens=tokens)), (rule,))) == [obstacle]

    def test_a_guard_reads_the_matched_places(self):
        rule = keep(A, when=f.Compare(f.Sum(((1, f.Matched("a")),)), "==", f.Sum((), 1)))
        assert obstacles(Model(net(A1, Place("c", "A", 2)), (rule,))) == [None, "guard"]

    def test_no_update_is_negative(self):
        rule = keep(A, updates=(Update("a", f.Sum(((1, f.Matched("a")),), -1)),))
        assert obstacles(Model(net(A1, Place("c", "A")), (rule,))) == [None, "negative"]

    def test_only_the_steps_of_a_state_are_allowed(self):
        model = Model(net(A1, B, move("t", "a", "b")), (keep(A1),))
        firing, application = steps(model)
        assert all(semantics.allows(model, model.initial, step) for step in (firing, application))
        assert not any(semantics.allows(model, after(model, "T"), step) for step in (firing, application))
        strangers = [
            Firing(firing.transition._replace(name="U")),
            application._replace(rule="other"),
            application._replace(places=(PlaceId(0, 1),)),
            application._replace(places=(PlaceId(0, 9),)),
            application._replace(places=()),
        ]
        assert not any(semantics.allows(model, model.initial, step) for step in strangers)


class TestApplying:
    def test_a_kept_place_gets_its_tokens_less_those_of_l_plus_those_of_r(self):
        rule = Rule("r", net(replace(A, tokens=2)), net(replace(A, tokens=7), replace(B, tokens=3)))
        assert after(Model(net(replace(A, tokens=5)), (rule,)), "r").tokens == (10, 3)

    def test_updates_read_the_tokens_before_the_step(self):
        swap = [Update(one, f.Sum(((1, f.Matched(other)),))) for one, other in ("ab", "ba")]
        assert after(Model(net(replace(A, tokens=5), B), (keep(A, B, updates=tuple(swap)),)), "r").tokens == (0, 5)

    def test_a_kept_transition_may_change_its_arcs(self):
        forward, backward = net(A, B, move("t", "a", "b")), net(A, B, move("t", "b", "a"))
        assert after(Model(forward, (Rule("r", forward, backward),)), "r") == Model(backward).initial


class TestStates:
    def test_transition_ids_are_no_part_of_a_state(self):
        ends = A, Place("c", "A")
        reverse = Rule("r", net(*ends, move("t", "a", "c")), net(*ends, move("u", "c", "a")))
        model = Model(reverse.left, (reverse,))
        assert after(model, "r") != model.initial == after(model, "r", "r")

    def test_transitions_are_a_multiset(self):
        model = Model(net(), (Rule("r", net(), net(Transition("T"))),))
        assert list(after(model, "r", "r").structure.copies.values()) == [2]

    def test_the_id_of_an_initial_place_is_never_used_again(self):
        model = Model(net(A), (Rule("r", net(A), net(Place("new", "A"))),))
        assert after(model, "r").structure.places == (PlaceId(1, 0),)

    def test_a_created_place_takes_the_lowest_id_that_is_free_after_the_deletions(self):
        model = Model(net(A), (Rule("r", net(A), net(Place("new", "A"))),))
        assert after(model, "r", "r") == after(model, "r")

    def test_a_gap_in_a_pool_is_filled_first(self):
        model = Model(net(), (Rule("add", net(), net(A)), Rule("drop", net(A), net())))
        assert after(model, "add", "add", "drop").structure.places == (PlaceId(1, 1),)
        assert after(model, "add", "add", "drop", "add") == after(model, "add", "add")

    def test_each_created_place_has_its_own_pool(self):
        model = Model(net(), (Rule("r", net(), net(A, Place("c", "A"))), Rule("s", net(), net(A))))
        assert after(model, "r", "s").structure.places == (PlaceId(1, 0), PlaceId(2, 0), PlaceId(3, 0))

    def test_a_deadlock_has_neither_a_firing_nor_an_application(self):
        model = Model(net(A1, B, move("t", "a", "b")))
        assert not semantics.is_deadlock(model, model.initial)
        assert semantics.is_deadlock(model, after(model, "T"))
        assert not semantics.is_deadlock(replace(model, rules=(keep(B),)), after(model, "T"))


class TestAtoms:
    MODEL = Model(
        net(
            A1, Place("c", "A", 2), Place("b", "B", 4), move("t", "a", "b"), move("u", "a", "b"), move("v", "c", "b", 3)
        ),
        (Rule("drop", net(Place("x", "B", 4)), net()), keep(A)),
    )

    @pytest.mark.parametrize(
        ("kind", "names", "ids", "value"),
        [
            ("tokens", ("A",), (), 3),
            ("tokens", (), ("c",), 2),
            ("tokens", ("A",), ("c", "b"), 7),
            ("places", ("A",), (), 2),
            ("transitions", ("T",), (), 3),
            ("transitions", (), ("t",), 2),
        ],
    )
    def test_quantities(self, kind, names, ids, value):
        terms = f.Sum(((2, f.Quantity(kind, f.Selection(names, ids))),), -1)
        assert semantics.total(self.MODEL, self.MODEL.initial, terms) == 2 * value - 1

    @pytest.mark.parametrize(
        ("atom", "value"),
        [
            (f.Fireable(), True),
            (f.Fireable(f.Selection(ids=("v",))), False),
            (f.Fireable(f.Selection(ids=("v", "t"))), True),
            (f.Applicable(("drop",)), False),
            (f.Applicable(("drop", "r")), True),
            (f.Enabled(), True),
            (f.CutOff(), False),
        ],
    )
    def test_truth(self, atom, value):
        assert semantics.holds(self.MODEL, self.MODEL.initial, atom) == value

    def test_a_deleted_place_has_no_tokens(self):
        model = Model(net(A1), (Rule("r", net(A1), net(Place("new", "A", 1))),))
        by_id = f.Sum(((1, f.Quantity("tokens", f.Selection(ids=("a",)))),))
        assert semantics.total(model, after(model, "r"), by_id) == 0

    def test_t_enabled_heeds_capacities_and_ignores_rules(self):
        model = one_place(1, ("output", 1), room=1, rules=(keep(),))
        assert not semantics.holds(model, model.initial, f.Fireable())
        assert semantics.holds(model, model.initial, f.Enabled())
