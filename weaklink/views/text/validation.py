"""What `validate` prints: a line for each finding, in the form that editors can jump to."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from weaklink.views.layout import plain
from weaklink.views.numbers import count

if TYPE_CHECKING:
    from weaklink.api.validating import Validation

_KINDS = {
    "blocks": ("a block diagram", "block"),
    "gates": ("a fault tree", "gate"),
    "paths": ("a list of path sets", "path"),
    "cuts": ("a list of cut sets", "cut"),
}


def validation_lines(result: Validation, model: str) -> Iterator[str]:
    findings = [(one, "error") for one in result.faults]
    findings += [(one, "warning") for one in result.warnings]
    files = {file: n for n, file in enumerate(dict.fromkeys(one.file for one, _ in findings))}
    findings.sort(key=lambda pair: (files[pair[0].file], pair[0].line is None, pair[0].line or 0))
    for one, severity in findings:
        line = "" if one.line is None else f":{one.line}"
        yield plain(f"{one.file}{line}: {severity}: {one.message}")
    warnings = count(len(result.warnings), "warning") if result.warnings else ""
    if result.valid:
        yield plain(f"{model} is valid{warnings and f', with {warnings}'}: {_summary(result)}.")
    else:
        faults = count(len(result.faults), "fault")
        yield plain(f"{model} has {faults}{warnings and f' and {warnings}'}.")


def _summary(result: Validation) -> str:
    components = count(result.components or 0, "component")
    if result.structure not in _KINDS:
        links = count(result.links or 0, "link")
        return f"a network of {result.vertices:,} vertices, {links} and {components}"
    kind, unit = _KINDS[result.structure]
    top = f", whose top event is {result.top!r}" if result.top else ""
    if result.event_trees:
        kind = f"{count(result.event_trees, 'event tree')}{f', and {kind}' if top else ''}"
    return f"{kind} with {count(result.gates or 0, unit)} and {components}{top}"
