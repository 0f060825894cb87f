"""YAML as document events. Only the parser is used, so `no` and `010` are never converted."""

from __future__ import annotations

from collections.abc import Iterator

import yaml

from weaklink.errors import InputError
from weaklink.formats.document import Event

_MAX_DEPTH = 1_000  # newer parsers stop here; older ones take time in the square of the depth
_TOO_DEEP = f"the YAML is nested more than {_MAX_DEPTH:,} deep. Name the gates, or use JSON."
_PLAIN_TAGS = {
    None,
    "!",
    *(f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "map", "seq")),
}
_LOADER = yaml.CBaseLoader if yaml.__with_libyaml__ else yaml.BaseLoader


def yaml_events(text: str, source: str) -> Iterator[Event]:
    try:
        yield from _events(text, source)
    except yaml.MarkedYAMLError as error:
        raise InputError(_describe(error, text, source)) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, max(0, text.find(chr(error.character)))) + 1
        raise InputError(
            f"{source}:{line}: YAML does not allow the character U+{error.character:04X}."
        ) from None


def _events(text: str, source: str) -> Iterator[Event]:
    depth = 0
    for event in yaml.parse(text, Loader=_LOADER):
        if isinstance(event, yaml.CollectionEndEvent):
            depth -= 1
            yield "end", "", 0
        if not isinstance(event, yaml.NodeEvent):
            continue
        line = event.start_mark.line + 1 if event.start_mark else 0
        if not isinstance(event, yaml.ScalarEvent | yaml.CollectionStartEvent):
            yield "alias", event.anchor or "", line
            continue
        if event.tag not in _PLAIN_TAGS:
            raise InputError(
                f"{source}:{line}: the YAML tag {event.tag!r} is not supported. Quote a name "
                "that starts with '!'."
            )
        if event.anchor:
            yield "anchor", event.anchor, line
        if isinstance(event, yaml.ScalarEvent):
            yield "merge" if event.value == "<<" and not event.style else "text", event.value, line
            continue
        depth += 1
        if depth > _MAX_DEPTH:
            raise InputError(f"{source}:{line}: {_TOO_DEEP}")
        yield "{" if isinstance(event, yaml.MappingStartEvent) else "[", "", line


def _describe(error: yaml.MarkedYAMLError, text: str, source: str) -> str:
    lines = text.split("\n")
    index = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    if "nesting depth" in (error.problem or ""):
        return f"{source}:{index + 1}: {_TOO_DEEP}"
    cause = f"{source}:{index + 1}: not valid YAML: {error.problem}"
    if error.context and error.context_mark:
        cause += f" ({error.context} that starts on line {error.context_mark.line + 1})"
    return cause + (". Use spaces, not tabs." if "\t" in lines[index] else ".")
