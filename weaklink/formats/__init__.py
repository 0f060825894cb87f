"""Files to drafts, one module a format. A reader is imported only when its format is met."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from weaklink.errors import InputError
from weaklink.formats.suffixes import format_by_suffix, is_table, stem_and_suffix
from weaklink.formats.text import read_text, text_of
from weaklink.model.draft import Draft

if TYPE_CHECKING:
    from weaklink.formats.graphs.items import PlainGraph
    from weaklink.formats.syntax.nodes import Node
    from weaklink.formats.tables.renaming import Renaming

_GRAPHML = r"(?s)(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)*+<(\w+:)?graphml\b"
_GALILEO = r"(?im)^toplevel[ \t]+[^\s:;]+[ \t]*;"


def read_files(
    path: str,
    more: Sequence[str] = (),
    content: bytes | None = None,
    renaming: Renaming | None = None,
    *,
    needs_numbers: bool = True,
) -> Draft | PlainGraph:
    """The model in a file, and in the further Open-PSA files that complete it; or a bare graph.

    With `content` to stand for the file, no file is opened.
    """
    if is_table(path):
        if more:
            raise not_joined(more[0])
        from weaklink.formats.graphs.edge_list import read_table_model

        return read_table_model(path, content, renaming)
    files = [(path, read_text(path) if content is None else text_of(content, path))]
    files += [(name, read_text(name)) for name in more]
    formats = [_format(name, text) for name, text in files]
    if more and (plant := _plant(files, formats, needs_numbers)):
        return plant
    if set(formats) == {"xml"}:
        from weaklink.formats.openpsa import read_open_psa

        return read_open_psa(files, may_include=content is None, needs_numbers=needs_numbers)
    if more:
        odd = [name for name, kind in zip(more, formats[1:], strict=True) if kind != "xml"]
        raise not_joined((odd or more)[0])
    if formats == ["graphml"]:
        from weaklink.formats.graphs.graphml import read_graphml

        return read_graphml(files[0][1], path)
    if formats == ["galileo"]:
        from weaklink.formats.galileo.reading import read_galileo

        return read_galileo(files[0][1], path)
    if formats == ["gml"]:
        from weaklink.formats.graphs.gml import read_gml

        return read_gml(files[0][1], path)
    return read_model_text(files[0][1], path, formats == ["json"])


def _plant(files: list[tuple[str, str]], formats: list[str], needs_numbers: bool) -> Draft | None:
    """Model files of which one has an event tree, or Open-PSA files that are each a whole study."""
    from weaklink.formats.openpsa import read_open_psa

    if set(formats) <= {"yaml", "json"}:
        if not any("event_trees" in text for _, text in files):
            return None
        pairs = zip(files, formats, strict=True)
        drafts = [read_model_text(text, name, form == "json") for (name, text), form in pairs]
    elif set(formats) == {"xml"} and all("<define-event-tree" in text for _, text in files):
        try:
            drafts = [read_open_psa([file], needs_numbers=needs_numbers) for file in files]
        except InputError:  # so one needs what another defines
            return None
        parts = [{x["kind"] for x in draft.event_trees.values()} for draft in drafts]
        is_whole = all("<define-initiating-event" in text for _, text in files)
        if not is_whole or not all("initiator" in kinds for kinds in parts):
            return None
    else:
        return None
    from weaklink.model.event_trees.plant import joined_plant

    return joined_plant(drafts)


def not_joined(path: str) -> InputError:
    return InputError(
        f"{path}: --with joins Open-PSA files to an Open-PSA file, model files with event trees to "
        "each other, or a parts list (.csv, .tsv or .xlsx) to any model, and this is none of those."
    )


def read_model_text(text: str, path: str, is_json: bool) -> Draft:
    from weaklink.formats.model_file.reading import read_model

    return read_model(read_document(text, path, is_json), path, stem_and_suffix(path)[0])


def read_document(text: str, path: str, is_json: bool) -> Node:
    from weaklink.formats.syntax.document import compose

    if is_json:
        from weaklink.formats.syntax.json_syntax import json_events as events
    else:
        from weaklink.formats.syntax.yaml_syntax import yaml_events as events
    return compose(events(text, path), path)


def _format(name: str, text: str) -> str:
    is_graphml = "graphml" in text and re.match(_GRAPHML, text)
    known = "graphml" if is_graphml else format_by_suffix(name)
    known = known or ("galileo" if re.search(_GALILEO, text[:10_000]) else None)
    return known or ("xml" if text.lstrip().startswith("<") else "yaml")
