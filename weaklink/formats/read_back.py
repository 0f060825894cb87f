"""What is written is read again before it is given out, so that an export never loses anything."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from weaklink.errors import InputError, listening
from weaklink.model.build import build
from weaklink.model.design import Frozen, Model, Structure
from weaklink.model.digest import model_digest
from weaklink.model.draft import Draft

WRITTEN = "the text"  # how messages refer to it


@contextmanager
def reading_back(model: Model, form: str) -> Iterator[None]:
    """A fault in reading is given as the reason that the model cannot be written in this form."""
    try:
        with listening(quietly=True):
            yield
    except (InputError, UnicodeError) as error:
        raise InputError(f"{model.source}: it cannot be written {form}.\n{error}") from None


def check_unchanged(model: Model, form: str, read: Callable[[], Draft]) -> None:
    """Refuse unless what is read is the very same design."""
    with reading_back(model, form):
        again = build(read())
    if model_digest(again) != model_digest(model):
        raise InputError(f"{model.source}: it cannot be written {form} without a change.")


def standalone(model: Model) -> Model:
    """The model as a file has it: with what it took from other designs, but no tie to them."""
    if not model.uses:
        return model
    structure = model.structure
    if isinstance(structure, Structure) and structure.kind == "blocks":
        blocks = (
            gate._replace(name=None, description=gate.description or gate.name or "")
            for gate in structure.gates
        )
        structure = replace(structure, gates=tuple(blocks))
    return replace(model, uses=Frozen(), structure=structure)
