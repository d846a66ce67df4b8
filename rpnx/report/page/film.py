"""A trace as one picture of all that ever exists in it, and what each step changes there."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from rpnx.ir import semantics
from rpnx.ir.model import Model
from rpnx.ir.net import Arc
from rpnx.ir.state import Firing, PlaceId, State, Step, Structure, TransitionValue, value_of
from rpnx.ir.trace import Trace
from rpnx.report.pictures import notation
from rpnx.report.pictures.diagram import Diagram, Edge, Lines, Node, check_size, text_size, wrapped

Look = str | Lines | bool | None
"""A place's tokens (as text: JavaScript rounds integers), the lines beside a transition, or True for an arc."""
Scene = dict[str, Look]


class Frame(NamedTuple):
    changed: Scene
    """By key, since the frame before. None is for what goes."""
    focus: list[str]
    """The fired transition or the match, with their arcs."""
    fires: bool


class Film:
    """Raises `Unsupported` as soon as the picture grows too large."""

    def __init__(self, model: Model, trace: Trace) -> None:
        self._model = model
        self._nodes: dict[str, Node] = {}
        self.edges: dict[Edge, str] = {}
        self._boxes: dict[TransitionValue, str] = {}
        """The box of each live transition, which its copies share."""
        self._last: dict[str, TransitionValue] = {}
        """What each box held last."""
        self._positions = {value_of(t, model.naming.initial): t.position for t in reversed(model.net.transitions)}
        self.frames = list(self._frames(trace))
        self.diagram = Diagram(tuple(self._nodes.values()), tuple(self.edges))

    def _frames(self, trace: Trace) -> Iterator[Frame]:
        structure, shown, marking = None, Scene(), Scene()
        for step, state in zip((None, *trace.steps), trace.states, strict=True):
            focus = [] if step is None else self._focus(step)
            changed = Scene()
            if state.structure != structure:
                structure, earlier = state.structure, shown
                shown = self._scene(structure)
                changed = _difference(earlier, shown)
            earlier, marking = marking, _marking(state)
            yield Frame(changed | _difference(earlier, marking), focus, isinstance(step, Firing))

    def _focus(self, step: Step) -> list[str]:
        if isinstance(step, Firing):
            places, values = [], [step.transition]
        else:
            match = semantics.match_of(self._model, step)
            places = [_key(place) for place in step.places]
            values = [value_of(transition, match) for transition in self._model.rule[step.rule].left.transitions]
        boxes = {self._boxes[value]: value for value in values}
        return [*places, *boxes, *(self.edges[edge] for box, value in boxes.items() for edge in _edges(box, value))]

    def _scene(self, structure: Structure) -> Scene:
        """The transitions and arcs of this structure. What is new joins the picture."""
        arcs = sum(len(value.arcs) for value in structure.copies)
        _check_size(len(structure.places) + len(structure.copies), arcs)
        for place in structure.places:
            if _key(place) not in self._nodes:
                drawn = self._model.place(place)
                node = notation.place_node(_key(place), self._model.place_title(place), drawn)
                # A position in a rule says nothing about one in the net.
                self._nodes[node.key] = replace(node, position=None) if place.pool else node
        self._assign_boxes(structure)
        scene = Scene()
        for value, box in self._boxes.items():
            copies = structure.copies[value]
            scene[box] = beside = notation.decorations(value) + (f"× {copies}",) * (copies > 1)
            if abs(text_size(beside)) > abs(text_size(self._nodes[box].beside)):
                self._nodes[box] = replace(self._nodes[box], beside=beside)
            for edge in _edges(box, value):
                scene[self.edges.setdefault(edge, f"a{len(self.edges)}")] = True
        _check_size(len(self._nodes), len(self.edges))
        return scene

    def _assign_boxes(self, structure: Structure) -> None:
        """A new transition takes a vacant box of its name: one on the same places, or one just emptied."""
        emptied = [box for value, box in self._boxes.items() if value not in structure.copies]
        self._boxes = {value: box for value, box in self._boxes.items() if value in structure.copies}
        taken = set(self._boxes.values())
        vacant = {box: value for box, value in self._last.items() if box not in taken}
        for same_places in (True, False):
            for value in [value for value in structure.copies if value not in self._boxes]:
                places = _places(value)
                namesakes = {box: _places(old) for box, old in vacant.items() if old.name == value.name}
                if same_places:
                    twins = (box for box in namesakes if namesakes[box] == places)
                    box = min(twins, key=lambda box: (box not in emptied, vacant[box].arcs != value.arcs), default=None)
                else:
                    fresh = {box: namesakes[box] for box in emptied if box in namesakes}
                    box = notation.predecessor(places, fresh) or self._new_box(value)
                if box:
                    vacant.pop(box, None)
                    self._boxes[value], self._last[box] = box, value

    def _new_box(self, value: TransitionValue) -> str:
        box = f"t{len(self._last)}"
        self._nodes[box] = Node(box, "transition", wrapped(value.name), position=self._positions.pop(value, None))
        return box


def _key(place: PlaceId) -> str:
    return f"p{place.pool}_{place.slot}"


def _places(value: TransitionValue) -> set[str]:
    return {_key(arc.place) for arc in value.arcs}


def _edges(box: str, value: TransitionValue) -> Iterator[Edge]:
    return notation.edges(box, (Arc(_key(place), kind, weight) for place, kind, weight in value.arcs))


def _marking(state: State) -> Scene:
    return {_key(place): str(tokens) for place, tokens in state.marking().items()}


def _difference(old: Scene, new: Scene) -> Scene:
    return {key: new.get(key) for key in old | new if old.get(key) != new.get(key)}


def _check_size(nodes: int, arcs: int) -> None:
    check_size("the net of this trace", nodes, arcs, "the steps are listed all the same")
