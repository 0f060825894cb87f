"""What an Open-PSA model defines, and how a reference finds it: containers, roles and paths."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

from weaklink.errors import InputError
from weaklink.formats.syntax.xml_syntax import Element
from weaklink.model.draft import Draft

EVENTS = ("gate", "basic-event", "house-event")
MISSION_TIME = ("system-mission-time", "mission-time")
ROOTS = ("opsa-mef", "open-psa")
CCF_MODELS = {"beta": "beta-factor", "mgl": "MGL", "alpha": "alpha-factor", "phi": "phi-factor"}

_NOTES = ("label", "attributes")
_KINDS = {f"define-{kind}": kind for kind in (*EVENTS, "parameter")}
_CONTAINERS = ("define-fault-tree", "define-component")
_EVENT_TREE_PARTS = (
    "define-event-tree",
    "define-initiating-event",
    "define-initiating-event-group",
    "define-consequence",
    "define-consequence-group",
    "define-rule",
    "define-substitution",
    "define-alignment",
)
_REFUSED = {
    "define-extern-library": "external code is never run",
    "define-extern-function": "external code is never run",
    "include": "only XInclude is read; write <xi:include>, or name the file with --with",
}
_MAX_PATH = 1000


class Definition(NamedTuple):
    kind: str
    name: str  # unique in the model: the plain name if public, else the full path
    element: Element
    scope: str  # the path of its container, ending in a dot

    @property
    def title(self) -> str:
        return f"{self.kind.replace('-', ' ')} {self.name!r}"

    @property
    def body(self) -> list[Element]:
        children = self.element.children
        if len(children) == 1 and children[0].tag not in _NOTES:
            return children[:]
        return [child for child in children if child.tag not in _NOTES]


def label_of(element: Element) -> str:
    text = ""
    for child in element.children:
        if child.tag == "label":
            text += f" {child.text}"
    return text and " ".join(text.split())


def keyword(element: Element, attribute: str) -> str:
    """An attribute's word, without the spaces that XML allows around it."""
    return element.attributes.get(attribute, "").strip()


def first_level(model: str, members: int) -> int:
    """Of the factors of a CCF group."""
    return {"beta": members, "mgl": 2}.get(model, 1)


def stray_content(element: Element, attributes: Collection[str]) -> str | None:
    """What an element holds that would otherwise be passed over, as the end of a sentence."""
    for name in element.attributes:
        if name not in attributes:
            return f"has <{element.tag}> with the attribute {name!r}, which is not supported"
    if element.text:
        return f"has the text {element.text.strip()[:40]!r} inside <{element.tag}>"
    return None


class Definitions:
    """Events share one name space, and parameters and common-cause groups have one each."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self.events: dict[str, Definition] = {}
        self.parameters: dict[str, Definition] = {}
        self.groups: dict[str, Definition] = {}
        self.members: dict[str, list[str]] = {}  # of each group
        self.tree_layer: list[Definition] = []  # with the substitutions and the alignments
        self.frequencies: set[str] = set()  # the basic events that give an initiator's
        self.events_by_path: dict[str, Definition] = {}
        self._parameters_by_path: dict[str, Definition] = {}

    def collect(self, root: Element) -> None:
        if root.tag not in ROOTS:
            raise InputError(
                f"{root.place}: this is not an Open-PSA model: it starts with <{root.tag}>, "
                "not <opsa-mef>."
            )
        containers = [(root, "", False)]
        for container, scope, private in containers:  # grows as containers are met
            for element in container.children:
                if element.tag in _KINDS:
                    self._define(element, scope, private)
                elif element.tag == "define-CCF-group":
                    self._define_group(element, scope, self._is_private(element, private))
                elif element.tag in _CONTAINERS:
                    if cause := stray_content(element, ("name", "role")):
                        self._draft.faults.add(element.place, f"the model {cause}.")
                    inner = f"{scope}{self.name_of(element)}."
                    if len(inner) > _MAX_PATH:
                        raise InputError(
                            f"{element.place}: the path of this <{element.tag}>, through those "
                            f"that hold it, is longer than {_MAX_PATH:,} characters."
                        )
                    containers.append((element, inner, self._is_private(element, private)))
                elif element.tag == "model-data":
                    containers.append((element, scope, private))
                elif element.tag in _EVENT_TREE_PARTS:
                    kind, name = element.tag.removeprefix("define-"), keyword(element, "name")
                    self.tree_layer.append(Definition(kind, name, element, scope))
                elif element.tag not in _NOTES:
                    self._refuse(element)

    def declare_events(self, roots: list[Element]) -> None:
        """In a model that defines no basic event at all, define each that is referred to."""
        if any(event.kind == "basic-event" for event in self.events.values()):
            return
        pending = list(roots)
        for element in pending:  # grows as it is read
            pending += element.children
            kind, name = keyword(element, "type") or element.tag, keyword(element, "name")
            if kind == "basic-event" and name and name not in self.events:
                self._define(element.as_tag("define-basic-event", {"name": name}, []), "", False)

    def rename(self, names: Mapping[Element, str]) -> None:
        """Give definitions other names in the model. References still use those of the file."""
        by_path = (self.events_by_path, self._parameters_by_path)
        for table in (self.events, self.parameters, self.groups, *by_path):
            for key, definition in table.items():
                if definition.element in names:
                    table[key] = definition._replace(name=names[definition.element])
        self.members = {
            self.groups[group].name: [self.events[member].name for member in members]
            for group, members in self.members.items()
        }

    def name_of(self, element: Element) -> str:
        name = element.attributes.get("name", "").strip()
        if not name:
            self._draft.faults.add(element.place, f"<{element.tag}> has no name.")
        return name

    def find(
        self, reference: Element, user: Definition, kinds: tuple[str, ...]
    ) -> Definition | None:
        """What a reference means: first within its own container, then publicly, then outwards."""
        name = self.name_of(reference)
        by_name, by_path = self._tables(kinds[0])
        nearest = by_path.get(user.scope + name)
        if nearest and nearest.kind in kinds:
            return nearest
        candidates = [by_name.get(name)]
        scope = user.scope
        while True:
            for candidate in candidates:
                if candidate and candidate.kind in kinds:
                    return candidate
            if not scope:
                break
            scope = scope[: scope.rfind(".", 0, -1) + 1]
            candidates = [by_path.get(scope + name)]
        if name in by_name:
            cause = f"as a {' or '.join(kinds)}, but it is a {by_name[name].kind}."
            self._draft.faults.add(reference.place, f"{user.title} uses {name!r} {cause}")
        elif name:
            hint = self._draft.faults.suggestion(name, by_name)
            hint += " If another file defines it, add --with FILE."
            self._draft.faults.add(
                reference.place, f"{user.title} uses {name!r}, which is not defined.{hint}"
            )
        return None

    def _define_group(self, element: Element, scope: str, private: bool) -> None:
        """A common-cause group also defines its members, each with the group's distribution."""
        group = Definition("CCF-group", scope * private + self.name_of(element), element, scope)
        parts = {part.tag: part for part in group.body}
        shape = sorted(part.tag for part in group.body if part.tag not in ("factor", "factors"))
        members = parts["members"].children if "members" in parts else []
        if shape != ["distribution", "members"]:
            cause = "must have one <members>, one <distribution> and its factors"
        elif any(member.tag != "basic-event" or member.children for member in members):
            cause = "has a member that is not a <basic-event>"
        elif self.groups.setdefault(group.name, group) is not group:
            cause = f"is already defined, at {self.groups[group.name].element.place}"
        else:
            cause = stray_content(element, ("name", "role", "model")) or ""
        if cause:
            self._draft.faults.add(element.place, f"{group.title} {cause}.")
            return
        law = parts["distribution"].children
        events = (member.as_tag("define-basic-event", member.attributes, law) for member in members)
        self.members[group.name] = [self._define(event, scope, private) for event in events]

    def _tables(self, kind: str) -> tuple[dict[str, Definition], dict[str, Definition]]:
        """The definitions of this kind's name space, by name and by path."""
        if kind == "parameter":
            return self.parameters, self._parameters_by_path
        return self.events, self.events_by_path

    def _define(self, element: Element, scope: str, private: bool) -> str:
        """`private` is the role that it has unless it gives its own."""
        kind, attributes = _KINDS[element.tag], element.attributes
        name = attributes.get("name", "").strip() or self.name_of(element)
        path, has_more = scope + name, len(attributes) > 1 or not name
        if self._is_private(element, private) if has_more else private:
            name = path
        definition = Definition(kind, name, element, scope)
        if has_more or element.text:
            known = ("name", "role", "unit") if kind == "parameter" else ("name", "role")
            if cause := stray_content(element, known):
                self._draft.faults.add(element.place, f"{definition.title} {cause}.")
        by_name, by_path = self._tables(kind)
        if earlier := by_name.get(name) or by_path.get(path):
            cause = f"{definition.title} is already defined, at {earlier.element.place}."
            self._draft.faults.add(element.place, cause)
        else:
            by_name[name] = by_path[path] = definition
        return name

    def _is_private(self, element: Element, inherited: bool) -> bool:
        if "role" not in element.attributes:
            return inherited
        role = keyword(element, "role")
        if role not in ("public", "private"):
            self._draft.faults.add(
                element.place, f"the role {role!r} must be 'public' or 'private'."
            )
        return role == "private"

    def _refuse(self, element: Element) -> None:
        name = f" {element.attributes['name']!r}" if "name" in element.attributes else ""
        cause = _REFUSED.get(element.tag, "this element is not supported")
        self._draft.faults.add(
            element.place, f"<{element.tag}>{name} could change the answer: {cause}."
        )
