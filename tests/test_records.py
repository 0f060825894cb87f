import copy
from dataclasses import FrozenInstanceError, field, replace

import pytest

from weaklink.records import frozen_record, record


@frozen_record
class Pump:
    rate: float
    note: str = field(default="", compare=False)
    spares: tuple = field(default_factory=tuple, repr=False)
    origin: str = field(default="new", init=False)


class OtherPump(Pump):
    pass


@record
class Shelf:
    items: list = field(default_factory=list)


def test_a_frozen_record_is_a_value():
    pump = Pump(1e-3, note="red")
    assert {pump, Pump(rate=1e-3), copy.copy(pump)} == {pump}
    assert pump not in (Pump(2e-3), OtherPump(1e-3), (1e-3, (), "new"))
    assert repr(replace(pump, rate=2)) == "Pump(rate=2, note='red', origin='new')"
    with pytest.raises(FrozenInstanceError):
        pump.rate = 1


def test_each_record_gets_its_own_defaults():
    one, other = Shelf(), Shelf()
    one.items.append("seal")
    assert (other.items, one == other) == ([], False)


@pytest.mark.parametrize(
    ("arguments", "keywords"),
    [
        ((), {}),
        ((1, "", (), "x"), {}),
        ((1,), {"size": 2}),
        ((1,), {"rate": 2}),
        ((1,), {"origin": ""}),
    ],
)
def test_wrong_arguments_are_refused(arguments, keywords):
    with pytest.raises(TypeError, match="Pump takes rate, note, spares"):
        Pump(*arguments, **keywords)
