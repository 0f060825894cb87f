"""A system under repair, as plain data: what each unit is, and who repairs it.

The Markov solver and the simulator both start from this, and share nothing after it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from weaklink.engine.system import System
from weaklink.errors import InputError, some, warn
from weaklink.lives.base import Available, Exponential, Fixed, Life
from weaklink.lives.repaired import Repaired
from weaklink.model.choices import in_force
from weaklink.model.design import CommonCause, Component, Duty, Model
from weaklink.model.parameters import Parameters

_TEST_AMOUNTS = ("repair_after_test", "test_coverage", "diagnostic_coverage")


class Repair(NamedTuple):
    """It takes an exponential time, once the crew is free. A crew of -1 always is."""

    mttr: float
    crew: int = -1
    rank: int = 0


class Item(NamedTuple):
    """A unit, a common-cause event or a group's member. Alike ones are equal."""

    life: Life
    repair: Repair | None = None
    down_at_start: float = 0.0
    duty: Duty = Duty()
    members: tuple[Item, ...] = ()
    switch: Item | None = None  # of a standby group, if it is a component with a life
    switch_fails: float = 0.0  # at each switch-over
    factors: tuple[float, ...] = ()  # of a load-sharing group
    fatal: int = 0  # how many failed members fail a load-sharing group
    ways: tuple[Item, ...] = ()  # in which a tested unit fails, each by itself
    tests: tuple[tuple[float, float], ...] = ()  # that find this way: a first time and an interval
    repair_after_test: float = 0.0

    def within(self) -> Iterator[Item]:
        """Itself and its parts."""
        yield from (self, *self.members, *self.ways, *filter(None, [self.switch]))

    @property
    def crews(self) -> list[int]:
        """One for each of its parts that waits for a crew."""
        return [x.repair.crew for x in self.within() if x.repair and x.repair.crew >= 0]

    @property
    def has_repaired_members(self) -> bool:
        return any(x.repair for x in (*self.members, self.switch) if x)

    @property
    def follows_own_chain(self) -> bool:
        """Whether it comes back other than by a renewal after its life has ended."""
        return self.life.has_way_back or self.has_repaired_members

    @property
    def comes_back(self) -> bool:
        return bool(
            self.repair or self.ways or self.follows_own_chain or not self.life.stays_failed
        )


class Maintained(NamedTuple):
    """The items are the system's units, and then others that keep the same crews busy."""

    system: System
    names: list[str]
    items: list[Item]
    crew_sizes: list[int]
    source: str
    copy_of: dict[str, str]  # the component of each copy that no common cause tells from the rest
    number: Callable[[Any], float] = float  # the value of a rate, if the items hold formulas


def maintained(model: Model, system: System, *, with_repair: bool = True) -> Maintained:
    """Raises InputError for a repair that has no meaning."""
    found = _Reader(model, with_repair, set()).read(system)
    jobs = Counter(crew for item in found.items for crew in item.crews)
    if ample := {crew for crew, count in jobs.items() if count <= found.crew_sizes[crew]}:
        found = _Reader(model, with_repair, ample).read(system)
    return found


def warn_of_idle_repairs(model: Model) -> None:
    """Of each `mttr` that no measure under repair can use."""
    parts, whole = model.components, set[str]()
    for name in model.parts:  # each group comes before its members
        if name in whole or parts[name].mttr is not None:
            whole.update(parts[name].members)
    idle = [
        name
        for name in model.parts
        if parts[name].mttr is not None
        and (
            name in whole
            or not (_ages(parts[name].life) or isinstance(parts[name].life, Available))
        )
    ]
    if idle:
        warn(
            f"{model.source}: the 'mttr' of {some(idle)} has no effect. It counts only for a "
            "component with a life or an availability, outside any group that has an 'mttr' itself."
        )


def _ages(life: Life) -> bool:
    return life.stays_failed and not isinstance(life, Fixed)


class _Reader:
    """The crews that are `ample` never keep anything waiting, and so count as none."""

    def __init__(self, model: Model, with_repair: bool, ample: set[int]) -> None:
        self._model, self._with_repair, self._ample = model, with_repair, ample
        self._parameters = Parameters.of(model)
        self._crews = {
            name: (number, rank)
            for number, crew in enumerate(model.crews.values())
            for name, rank in crew.ranks.items()
        }

    def read(self, system: System) -> Maintained:
        parts = self._model.components
        used = dict.fromkeys(system.components)
        items: dict[str, Item] = {}
        for name in (*used, *self._others(used)):
            alike = self._item(name, name)
            for unit in parts[name].unit_names(name):
                items[unit] = (
                    self._item(name, unit) if unit != name and unit in self._crews else alike
                )
        for name, cause in self._model.common_causes.items():
            items |= self._split(name, cause, items)
        known = set(system.names)
        names = system.names + [x for x, item in items.items() if x not in known and item.crews]
        sizes = [crew.size for crew in self._model.crews.values()]
        tied = {x for cause in self._model.common_causes.values() for x in cause.units.values()}
        plain = (name for name in used if parts[name].units > 1 and name not in tied)
        copy_of = {unit: name for name in plain for unit in parts[name].unit_names(name)}
        return Maintained(
            system, names, [items[x] for x in names], sizes, self._model.source, copy_of
        )

    def _others(self, used: dict[str, None]) -> list[str]:
        """What the crews repair outside the system."""
        parts = self._model.components
        owners = {member: name for name, part in parts.items() for member in part.members}
        found = []
        for name in self._crews if self._with_repair else ():
            name = name if name in parts else name.rpartition("#")[0]
            while name in owners:
                name = owners[name]
            found.append(name)
        return [name for name in dict.fromkeys(found) if name not in used]

    def _refusal(self, name: str, cause: str) -> InputError:
        return InputError(f"{self._model.source}: {name!r} {cause}.")

    def _repair(self, name: str, unit: str) -> Repair | None:
        mttr = self._model.components[name].mttr
        if mttr is None or not self._with_repair:
            return None
        crew, rank = self._crews.get(unit) or self._crews.get(name, (-1, 0))
        if crew >= 0 and not mttr:
            raise self._refusal(name, "has an 'mttr' of 0, so it needs no crew. Take it out of it")
        return Repair(mttr) if crew in self._ample else Repair(mttr, crew, rank)

    def _item(self, name: str, unit: str) -> Item:
        component = self._model.components[name]
        life, repair = component.life, self._repair(name, unit)
        if isinstance(life, Repaired) and self._with_repair:
            own = Repair(1 / life.repair_rate) if life.repair_rate else repair
            return Item(Exponential(life.rate), own, life.on_demand)
        if isinstance(life, Available) and self._with_repair:
            if name in self._crews or unit in self._crews:
                raise self._refusal(
                    name, "has a crew, so it needs a life in place of its availability"
                )
            if not (life.failed and life.working):
                return Item(Fixed(life.failed, life.working))
            if repair and repair.mttr:
                rate = life.failed / life.working / repair.mttr
                return Item(Exponential(rate), repair, life.failed)
        if not _ages(life):
            return Item(life)
        item = self._group(name, repair) if component.members else Item(life, repair)
        if component.is_tested and self._with_repair:
            if item.follows_own_chain:
                raise self._refusal(name, "is repaired within, so it cannot have proof tests too")
            return self._tested(name, item, [component])
        return item

    def _tested(self, name: str, item: Item, struck: list[Component]) -> Item:
        """Of alike components that fail together, which the tests of any of them find."""
        amounts = struck[0].amounts
        seen = amounts.get("diagnostic_coverage", Decimal())
        found = amounts.get("test_coverage", Decimal("proof_test" in amounts))
        if seen and not item.repair:
            raise self._refusal(name, "has a 'diagnostic_coverage', so it needs an 'mttr' too")
        tests = {
            (
                float(x.amounts.get("first_test", x.amounts["proof_test"])),
                float(x.amounts["proof_test"]),
            )
            for x in struck
            if "proof_test" in x.amounts
        }
        after = float(amounts.get("repair_after_test", 0))
        ways = (
            (seen, Item(item.life, item.repair)),
            (
                (1 - seen) * found,
                Item(item.life, tests=tuple(sorted(tests)), repair_after_test=after),
            ),
            ((1 - seen) * (1 - found), Item(item.life)),
        )
        own = (way._replace(life=_share(item.life, float(share))) for share, way in ways if share)
        return Item(item.life, ways=tuple(own))

    def _group(self, name: str, repair: Repair | None) -> Item:
        component = self._model.components[name]
        fields = in_force(component.fields)

        def listed(field: str) -> list[str]:
            count = sum(path.startswith(f"{field}.") for path in fields)
            return [fields[f"{field}.{place + 1}"] for place in range(count)]

        names = listed("standby") or listed("load_sharing")
        members = tuple(self._member(name, member, repair is None) for member in names)
        item = Item(component.life, repair, members=members)
        if "standby.1" not in fields:
            need = str(len(names)) if fields.get("need") == "all" else fields.get("need", "1")
            factors = tuple(map(self._number, listed("factors")))
            return item._replace(factors=factors, fatal=len(names) - int(self._number(need)) + 1)
        if (text := fields.get("switch", "1")) not in component.members:
            return item._replace(switch_fails=self._number(f"1 - ({text})"))
        if isinstance((switch := self._member(name, text, repair is None)).life, Fixed):
            return item._replace(switch_fails=switch.life.failed)
        return item._replace(switch=switch)

    def _number(self, text: str) -> float:
        number = self._parameters.number(text, (), "")
        assert number is not None
        return float(number.value)

    def _member(self, group: str, name: str, is_repaired_alone: bool) -> Item:
        from weaklink.lives.derived import Vote

        parts = self._model.components
        member = parts[name]
        life = Vote(member.life, member.units, member.need) if member.units > 1 else member.life
        repair = self._repair(name, name) if is_repaired_alone and _ages(member.life) else None
        inner = [name]
        for own in inner if self._with_repair else ():  # grows as groups are met
            inner += parts[own].members
            if parts[own].is_tested:
                raise self._refusal(own, f"has proof tests, but is in the group {group!r}")
            if is_repaired_alone and not repair and own != name and parts[own].mttr is not None:
                cause = f"is repaired in a group within the group {group!r}, which is too deep"
                raise self._refusal(own, f"{cause}. Give {name!r} an 'mttr' as a whole")
            if is_repaired_alone and parts[own].life.has_way_back:
                cause = f"comes back by its own transitions, which it cannot in the group {group!r}"
                raise self._refusal(own, f"{cause}. Give it an 'mttr' in their place")
        if repair and member.units > 1:
            cause = f"has copies and an 'mttr' in the group {group!r}. List a component for each"
            raise self._refusal(name, cause)
        if repair and not repair.mttr:
            raise self._refusal(name, f"is in the group {group!r}, so its 'mttr' must be above 0")
        if isinstance(member.life, Fixed) and (chances := life.at(0.0)):
            life = Fixed(chances.failed, chances.working)
        return Item(life, repair, duty=member.duty or Duty())

    def _split(self, name: str, cause: CommonCause, items: dict[str, Item]) -> dict[str, Item]:
        """Each event is a failure of its own, with one repair."""
        parts = {unit: self._model.components[owner] for unit, owner in cause.units.items()}
        wholes = {unit: self._item(owner, unit) for unit, owner in cause.units.items()}
        if any(item.comes_back for item in wholes.values()) and self._with_repair:
            self._check_alike(name, cause, list(parts.values()), list(wholes.values()))
        found = {}
        for event, units in (
            *((unit, (unit,)) for unit in cause.units),
            *cause.shared_events(name),
        ):
            if not any(unit in items for unit in units):
                continue
            whole, life = wholes[units[0]], cause.lives[len(units)]
            repairs = [x.repair for unit in units for x in wholes[unit].within() if x.repair]
            repair = min(repairs, default=None)
            if isinstance(life, Available) and repair:
                rate = life.failed / life.working / repair.mttr
                found[event] = Item(Exponential(rate), repair, life.failed)
            elif not _ages(life):
                found[event] = Item(life)
            elif whole.ways:
                found[event] = self._tested(name, Item(life, repair), [parts[x] for x in units])
            else:
                found[event] = Item(life, repair)
        return found

    def _check_alike(
        self, name: str, cause: CommonCause, parts: list[Component], wholes: list[Item]
    ) -> None:
        needs: dict[str, set[object]] = {
            "the same 'mttr'": {part.mttr for part in parts},
            "the same crew": {tuple(item.crews) for item in wholes},
            f"proof tests on all or on none, and the same {some(_TEST_AMOUNTS)}": {
                ("proof_test" in x.amounts, *map(x.amounts.get, _TEST_AMOUNTS)) for x in parts
            },
        }
        for need, values in needs.items():
            if len(values) > 1:
                raise InputError(f"{self._model.source}: the members of {name!r} need {need}.")
        is_probability = cause.split == "probability" and _ages(parts[0].life)
        if is_probability or any(item.follows_own_chain for item in wholes):
            raise InputError(
                f"{self._model.source}: the common cause {name!r} is repaired, which has a meaning "
                "only with 'split: hazard', and for members that are each repaired as a whole."
            )


def _share(life: Life, share: float) -> Life:
    if isinstance(life, Exponential):
        return Exponential(share * life.rate)
    from weaklink.lives.derived import HazardShare

    return life if share == 1 else HazardShare(life, share)
