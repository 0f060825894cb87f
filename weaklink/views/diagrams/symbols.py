"""The symbols of a fault tree, each with the middle of its top at the origin."""

from __future__ import annotations

from weaklink.errors import InputError
from weaklink.model.design import Gate
from weaklink.views.diagrams.scene import INK, PAPER, Shape, Step, Text, line, oval, polygon

GATE_HEIGHT, LEAF_HEIGHT = 32, 22
_GATE_FILL = "#eef1f5"
_AND: list[Step] = [
    ("M", (-18, 32)),
    ("L", (-18, 18)),
    ("C", (-18, 8), (-10, 0), (0, 0)),
    ("C", (10, 0), (18, 8), (18, 18)),
    ("L", (18, 32)),
    ("Z",),
]
_OR: list[Step] = [
    ("M", (-18, 32)),
    ("C", (-18, 18), (-15, 7), (0, 0)),
    ("C", (15, 7), (18, 18), (18, 32)),
    ("Q", (0, 22), (-18, 32)),
    ("Z",),
]


def gate_symbol(gate: Gate) -> list[Shape | Text]:
    """The symbol of a fault tree's gate, to be drawn over the line that runs down through it."""
    match gate.operator:
        case "and":
            return [Shape(_AND, _GATE_FILL), Text((0, 23), "AND", 9, bold=True)]
        case "or":
            return [Shape(_OR, _GATE_FILL), Text((0, 21), "OR", 9, bold=True)]
        case "xor":
            second: list[Step] = [("M", (-18, 37)), ("Q", (0, 27), (18, 37))]
            return [Shape(_OR, _GATE_FILL), Shape(second), Text((0, 22), "XOR", 9, bold=True)]
        case "at_least":
            votes = f"{gate.threshold}/{len(gate.inputs)}"
            beside = Text((22, 22), votes, 10, bold=True, anchor="start")
            inside = Text((0, 22), votes, 10, bold=True)
            return [Shape(_OR, _GATE_FILL), inside if len(votes) < 5 else beside]
        case "not":
            return [
                Shape(polygon((0, 8), (14, 32), (-14, 32)), _GATE_FILL),
                Shape(oval(0, 4, 4), PAPER),
                Text((14, 20), "NOT", 9, bold=True, anchor="start"),
            ]
        case "pand":
            bar = Shape(line((-18, 27), (18, 27)))
            return [Shape(_AND, _GATE_FILL), bar, Text((0, 22), "PAND", 9, bold=True)]
        case "por":
            bar = Shape([("M", (-17.5, 27)), ("Q", (0, 17), (17.5, 27))])
            return [
                Shape(_OR, _GATE_FILL),
                bar,
                Text((20, 20), "POR", 9, bold=True, anchor="start"),
            ]
        case "spare":
            frame = polygon((-22, 0), (22, 0), (22, 32), (-22, 32))
            cells = (Shape(line((x, 20), (x, 32))) for x in (-8, 2, 12))
            return [
                Shape(frame, _GATE_FILL),
                Shape(line((-22, 20), (22, 20))),
                *cells,
                Text((0, 14), "SPARE", 9, bold=True),
            ]
        case "same":
            return []
    raise _no_symbol(gate)


def votes_of(block: Gate) -> str:
    """What stands in the circle where a block's inputs meet; nothing if any one is enough."""
    return (
        "Σ" if block.demand else f"{block.threshold}/{len(block.inputs)}" if block.threshold else ""
    )


def is_in_series(block: Gate) -> bool:
    """Whether a block's inputs are drawn in a row, rather than side by side."""
    if block.operator not in ("series", "same", "parallel", "at_least", "demand"):
        raise _no_symbol(block)
    return block.operator in ("series", "same")


def _no_symbol(gate: Gate) -> InputError:
    return InputError(f"a gate of the kind {gate.operator!r} cannot be drawn: it has no symbol.")


def basic_event(stroke: str, fill: str) -> list[Shape | Text]:
    return [Shape(oval(0, 11, 11), fill, stroke)]


def house(state: str) -> list[Shape | Text]:
    roof = polygon((0, 0), (11, 8), (11, 22), (-11, 22), (-11, 8))
    return [Shape(roof, PAPER), Text((15, 18), state, 9.5, anchor="start")]


def transfer(note: str) -> list[Shape | Text]:
    triangle = Shape(polygon((0, 0), (13, 22), (-13, 22)), _GATE_FILL)
    return [triangle, Text((15, 16), note, 9, anchor="start")] if note else [triangle]


def transfer_target() -> list[Shape | Text]:
    """Beside a gate to which a transfer refers."""
    return [
        Shape(line((0, -4), (-32, -4), (-32, 4)), stroke=INK),
        Shape(polygon((-32, 4), (-24, 18), (-40, 18)), _GATE_FILL),
    ]
