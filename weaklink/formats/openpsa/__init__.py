"""Fault trees and event trees in the Open-PSA Model Exchange Format."""

from __future__ import annotations

from collections.abc import Sequence

from weaklink.formats.openpsa.definitions import Definitions, label_of
from weaklink.formats.openpsa.gates import read_gates
from weaklink.formats.openpsa.stochastic import read_probabilities
from weaklink.formats.suffixes import stem_and_suffix
from weaklink.formats.syntax.xml_syntax import parse_xml
from weaklink.model.draft import Draft

_MISSION_HOURS = "8760"  # the format has no place for a mission time; tools assume a year


def read_open_psa(
    files: Sequence[tuple[str, str]], *, may_include: bool = True, needs_numbers: bool = True
) -> Draft:
    """One model from the (name, text) of each of its files.

    Unless `may_include`, an XInclude is refused, and so no file is opened.
    """
    roots = [parse_xml(text, source) for source, text in files]
    texts = [text for _, text in files]
    if any("XInclude" in text or ":include" in text for text in texts):
        from weaklink.formats.openpsa.includes import expand_includes

        texts += expand_includes(roots, may_include)
    source = files[0][0]
    draft = Draft(source, roots[0].attributes.get("name", "").strip() or stem_and_suffix(source)[0])
    draft.time_unit, draft.mission_time = "h", _MISSION_HOURS
    definitions = Definitions(draft)
    for root in roots:
        definitions.collect(root)
    draft.faults.raise_any()  # what a refused element defines would be reported as missing too
    if not needs_numbers:
        definitions.declare_events(roots)
    trees = [child for child in roots[0].children if child.tag == "define-fault-tree"]
    draft.description = label_of(roots[0]) or (label_of(trees[0]) if len(trees) == 1 else "")
    has_units = any("unit" in text for text in texts)
    if not any("weaklink-" in text for text in texts):
        _read(definitions, draft, has_units, is_ours=False)
        return draft
    from weaklink.formats.openpsa.notes import MARK, notes_of
    from weaklink.formats.openpsa.regrouping import regroup
    from weaklink.formats.openpsa.restoring import Notes

    notes = Notes(roots, definitions, draft)
    _read(definitions, draft, has_units, is_ours=MARK in notes_of(roots[0]))
    regroup(notes, notes.restore_fields())
    return draft


def _read(definitions: Definitions, draft: Draft, has_units: bool, *, is_ours: bool) -> None:
    read_gates(definitions, draft)
    if definitions.tree_layer:
        from weaklink.formats.openpsa.event_trees import read_event_trees

        read_event_trees(definitions, draft, is_ours)
    read_probabilities(definitions, draft, has_units)
    draft.faults.raise_any()
