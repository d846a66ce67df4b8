"""Hypothesis strategies for small models whose rules really apply, and for formulas about them.

Left sides are cut out of the net or out of an earlier right side, since random ones would hardly ever match.
"""

from dataclasses import replace

from hypothesis import strategies as st

from rpnx.ir import formula as f
from rpnx.ir.model import Model
from rpnx.ir.net import Arc, Net, Place, Transition
from rpnx.ir.rule import Rule, Update

KINDS = ["input"] * 5 + ["output"] * 5 + ["read", "inhibitor", "reset"]
DECORATIONS = [("", "id")] * 6 + [("x", "id"), ("true", "toggle"), ("", "toggle"), ("0", "count"), ("1", "count")]


def one_of(draw, options):
    return draw(st.sampled_from(list(options)))


def chance(draw, one_in):
    return draw(st.integers(0, one_in - 1)) == one_in // 2


def some(draw, options):
    return [option for option in options if draw(st.booleans())]


def place(draw, id_):
    capacity = one_of(draw, [None, None, None, 2, 2, 1, 3])
    return Place(id_, one_of(draw, "AAB"), one_of(draw, [1, 0, 1, 0, 2]), capacity)


def transition(draw, id_, places):
    arcs = []
    if places:
        ids = [p.id for p in places]
        if not chance(draw, 4):  # most transitions move a token, which keeps most models finite
            arcs = [Arc(one_of(draw, ids), "input"), Arc(one_of(draw, ids), "output")]
        for _ in range(one_of(draw, [0, 0, 1, 1, 2])):
            arcs.append(Arc(one_of(draw, ids), one_of(draw, KINDS), one_of(draw, [1, 1, 1, 2])))
    return Transition(id_, one_of(draw, "TTU"), tuple(arcs), *one_of(draw, DECORATIONS))


def net(draw):
    places = [place(draw, f"p{i}") for i in range(one_of(draw, [3, 2, 4, 3, 1]))]
    transitions = [transition(draw, f"t{i}", places) for i in range(one_of(draw, [2, 3, 2, 4, 1, 0]))]
    if transitions and chance(draw, 6):
        transitions.append(replace(transitions[0], id="twin"))
    return Net(tuple(places), tuple(transitions))


def left_side(draw, source):
    transitions = some(draw, source.transitions)[:2]
    if transitions and transitions[0].renew != "id" and draw(st.booleans()):
        transitions[0] = replace(transitions[0], label=one_of(draw, ["true", "false", "1", "2"]))
    wired = {arc.place for t in transitions for arc in t.arcs}
    alone = some(draw, [p.id for p in source.places if p.id not in wired])[:2]
    places = [
        replace(p, tokens=draw(st.integers(0, p.tokens))) for p in source.places if p.id in wired or p.id in alone
    ]
    return Net(tuple(places), tuple(transitions))


def right_side(draw, left, tag):
    places = [p for p in left.places if not chance(draw, 4)]
    places = [replace(p, tokens=max(0, p.tokens + one_of(draw, [0, 0, -1, -1, 1]))) for p in places]
    places += [place(draw, f"{tag}p{i}") for i in range(one_of(draw, [0, 0, 0, 1, 1, 2]))]
    ids = {p.id for p in places}
    transitions = [t for t in some(draw, left.transitions) if all(arc.place in ids for arc in t.arcs)]
    transitions += [transition(draw, f"{tag}t{i}", places) for i in range(one_of(draw, [0, 1, 1, 2]))]
    return Net(tuple(places), tuple(transitions))


def nac(draw, left, right, tag):
    created = [p for p in right.places if p.id not in left.place]
    fresh = [t for t in right.transitions if t.id not in left.transition]
    if (created or fresh) and not chance(draw, 3):  # forbid what the rule makes, so that it stops
        places = (*left.places, *(replace(p, tokens=0) for p in created))
        return Net(places, (*left.transitions, *fresh[: one_of(draw, [1, 2, 0]) if created else 1]))
    places = [replace(p, tokens=p.tokens + one_of(draw, [0, 1, 2])) for p in left.places]
    places += [place(draw, f"{tag}np")] * chance(draw, 3)
    return Net(tuple(places), (*left.transitions, *[transition(draw, f"{tag}nt", places)] * draw(st.booleans())))


def guarded(draw, rule, model):
    matched = [f.Matched(p.id) for p in rule.left.places]
    when = state_formula(draw, model, 1, matched) if draw(st.booleans()) else f.TRUE
    updates = []
    for target in some(draw, rule.right.places)[:2]:
        terms = tuple((one_of(draw, [1, 1, 1, -1, 2]), term) for term in some(draw, matched)[:2])
        updates.append(Update(target.id, f.Sum(terms, one_of(draw, [0, 0, 1, -1]))))
    return replace(rule, when=when, updates=tuple(updates))


@st.composite
def models(draw, guards=True):
    """With `guards=False` the rules stay within what ReConNet can draw: no `when`, no updates."""
    start = net(draw)
    rules = []
    for number in range(one_of(draw, [2, 1, 3])):
        tag = f"r{number}"
        if rules and chance(draw, 3):
            rules.append(Rule(tag, rules[-1].right, rules[-1].left))
            continue
        left = left_side(draw, one_of(draw, [start, start, *(rule.right for rule in rules)]))
        right = right_side(draw, left, tag)
        rule = Rule(tag, left, right, tuple(nac(draw, left, right, tag) for _ in range(one_of(draw, [1, 0, 1, 2]))))
        rules.append(guarded(draw, rule, Model(start)) if guards and chance(draw, 4) else rule)
    options = {"capacity": one_of(draw, ["before", "after"]), "surplus": one_of(draw, ["block", "drop"])}
    return Model(start, tuple(rules), **options)


def ranked(draw, model):
    """Priorities go by name, or no left side would match. Now and then one transition differs from its namesakes."""
    ranks = {name: one_of(draw, [0, 0, 1, 2, -1]) for name in "TU"}
    odd = one_of(draw, [None, None, "t0", "r0t0"])

    def rank(part):
        return Net(part.places, tuple(replace(t, priority=ranks[t.name] + (t.id == odd)) for t in part.transitions))

    def rank_rule(rule):
        parts = {"left": rank(rule.left), "right": rank(rule.right), "nacs": tuple(map(rank, rule.nacs))}
        return replace(rule, **parts, priority=one_of(draw, [*ranks.values(), 0, 1]))

    return replace(model, net=rank(model.net), rules=tuple(map(rank_rule, model.rules)))


def loosened(draw, rule):
    """With choices of names, deleted places that hold any number, and a guard on its own transitions."""
    changes = {p.id: {"drops_surplus": True} for p in rule.deleted if chance(draw, 3)}
    for p in (p for part in (rule.left, *rule.nacs) for p in part.places if p not in rule.created):
        if p.id not in changes and (p.id in rule.left.place or p.id not in rule.right.place) and chance(draw, 3):
            changes[p.id] = {"names": one_of(draw, [(), (p.name,), ("A", "B")]), "capacity": None}

    def loose(part, keys):
        own = {id_: {k: v for k, v in change.items() if k in keys} for id_, change in changes.items()}
        return Net(tuple(replace(p, **own.get(p.id, {})) for p in part.places), part.transitions)

    keys = ("names", "capacity", "drops_surplus")
    when = rule.when
    if (own := some(draw, rule.left.transitions)) and chance(draw, 2):
        when = f.all_of([when, one_of(draw, [f.negation, lambda atom: atom])(f.MatchedFireable(tuple(own)))])
    nacs = tuple(loose(nac, keys) for nac in rule.nacs)
    return replace(rule, left=loose(rule.left, keys), right=loose(rule.right, keys[:2]), nacs=nacs, when=when)


def pattern(draw, model, name):
    left = left_side(draw, one_of(draw, [model.net, *(rule.right for rule in model.rules)]))
    nacs = [nac(draw, left, left, name)] * draw(st.booleans())
    when = state_formula(draw, model, 1, [f.Matched(p.id) for p in left.places]) if chance(draw, 3) else f.TRUE
    return Rule(name, left, left, tuple(nacs), when)


@st.composite
def rich_models(draw):
    """Also with priorities, patterns, and the rules that are expanded for the checkers."""
    model = draw(models())
    model = ranked(draw, model) if draw(st.booleans()) else model
    model = replace(model, patterns=(pattern(draw, model, "seen"),))
    if draw(st.booleans()):
        rules, patterns = ([loosened(draw, rule) for rule in part] for part in (model.rules, model.patterns))
        model = replace(model, rules=rules, patterns=patterns)
    return model


def selection(draw, model, kind):
    """None if the model has no node of this kind."""
    initial = getattr(model.net, kind)
    nodes = (node for part in model.source_nets for node in getattr(part, kind))
    names = sorted({node.name for node in nodes if getattr(node, "names", None) is None})
    if initial and chance(draw, 3):
        return f.Selection(ids=(one_of(draw, initial).id,))
    return f.Selection(names=(one_of(draw, names),)) if names else None


def atom(draw, model, matched):
    shapes = ["tokens", "tokens", "places", "transitions", "fireable"]
    shape = one_of(draw, shapes + (["applicable", "enabled"] if matched is None else ["matched"] * 2))
    if matched is None and model.patterns and chance(draw, 4):
        return f.Matches(one_of(draw, model.patterns).name)
    if shape == "enabled":
        return f.Enabled()
    if shape == "applicable" and model.rules:
        return f.Applicable((one_of(draw, model.rules).name,))
    if shape == "fireable":
        return f.Fireable(selection(draw, model, "transitions") if draw(st.booleans()) else None)
    terms = [(1, f.Quantity("tokens", selection(draw, model, "places")))]
    if shape == "matched" and matched:
        terms = [(1, one_of(draw, matched))]
    elif shape in ("places", "transitions") and (selected := selection(draw, model, shape)):
        terms = [(1, f.Quantity(shape, selected))]
    if chance(draw, 4):
        terms.append((one_of(draw, [-1, 1, 2]), f.Quantity("tokens", selection(draw, model, "places"))))
    return f.Compare(f.Sum(tuple(terms)), one_of(draw, f.RELATIONS), f.Sum((), one_of(draw, [1, 0, 2, 3])))


def connect(draw, operand):
    shape = one_of(draw, ["not", "and", "or", "and", "or", "iff"])
    if shape == "not":
        return f.negation(operand())
    pair = operand(), operand()
    return f.Iff(*pair) if shape == "iff" else (f.all_of if shape == "and" else f.any_of)(pair)


def state_formula(draw, model, depth, matched=None):
    if not depth or draw(st.booleans()):
        return atom(draw, model, matched)
    return connect(draw, lambda: state_formula(draw, model, depth - 1, matched))


def step_atom(draw, model):
    transitions = selection(draw, model, "transitions")
    if transitions and not (model.rules and chance(draw, 3)):
        return f.Fired(transitions)
    return f.Applied((one_of(draw, model.rules).name,)) if model.rules else f.TRUE


def temporal_formula(draw, model, depth, branching, steps=False):
    def operand():
        return temporal_formula(draw, model, depth - 1, branching, steps)

    if not depth and steps and draw(st.booleans()):
        return step_atom(draw, model)
    if not depth:
        return state_formula(draw, model, 1)
    if chance(draw, 4):
        return connect(draw, operand)
    operator = one_of(draw, [f.Globally, f.Finally, f.Next, f.Until] + [f.Release] * (not branching))
    path = operator(operand(), operand()) if issubclass(operator, f.Binary) else operator(operand())
    return one_of(draw, [f.ForAll, f.Exists])(path) if branching else path


@st.composite
def properties(draw, model, kind):
    if kind in ("ltl", "ctl"):
        formula = temporal_formula(draw, model, draw(st.integers(1, 3)), kind == "ctl")
    else:
        formula = state_formula(draw, model, 2)
    return f.Property(kind, formula, kind)


def fairness(draw, model):
    strength = one_of(draw, ["weak", "strong"])
    if draw(st.booleans()):
        return f.Fairness(strength)
    transitions = selection(draw, model, "transitions") or f.Selection()
    return f.Fairness(strength, transitions, tuple(some(draw, model.rule)))


@st.composite
def step_properties(draw, model, fair):
    """LTL with step atoms. With `fair`, mostly of the kinds that only fairness can make true."""
    formula = temporal_formula(draw, model, draw(st.integers(1, 2)), False, steps=True)
    if not fair:
        return f.Property("ltl", formula, "steps")
    goal, other = (temporal_formula(draw, model, 0, False, steps=True) for _ in range(2))
    again = f.Globally(f.Finally(goal))
    shapes = [again, f.Finally(goal), f.Globally(f.implies(other, f.Finally(goal))), f.negation(again), formula]
    assumed = tuple(fairness(draw, model) for _ in range(one_of(draw, [1, 1, 2])))
    return f.Property("ltl", one_of(draw, shapes), "fair", fair=assumed)
