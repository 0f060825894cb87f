"""YAML as document events. Only the parser is used, so `no` and `010` are never converted."""

from __future__ import annotations

import re
from collections.abc import Iterator

import yaml

from weaklink.errors import InputError
from weaklink.formats.syntax.document import Event
from weaklink.model.slips import FENCE, INVISIBLE, SPACES, odd_character

_MAX_DEPTH = 1_000  # newer parsers stop here; older ones take time in the square of the depth
_TOO_DEEP = f"the YAML is nested more than {_MAX_DEPTH:,} deep. Name the gates, or use JSON."
_PLAIN_TAGS = {
    None,
    "!",
    *(f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "map", "seq")),
}
_LOADER = yaml.CBaseLoader if yaml.__with_libyaml__ else yaml.BaseLoader
_BLANK = f" \t{SPACES}{INVISIBLE}"
# Quoted text and descriptions, which stay as typed, or a run of blanks.
_TEXT_OR_BLANKS = (
    r""""(?:[^"\\\n]|\\.)*+"?|(?<!\w)'[^'\n]*+'?|(?<=description: )[^,}\n]++|"""
    f"(?P<blanks>[{_BLANK}]++)"
)


def yaml_events(text: str, source: str) -> Iterator[Event]:
    typed = text
    if not text.isascii() and any(letter in text for letter in SPACES + INVISIBLE):
        text = re.sub(_TEXT_OR_BLANKS, _plain_blanks, text)
    try:
        yield from _events(text, source)
    except yaml.MarkedYAMLError as error:
        raise InputError(_describe(error, text, source) + _blank_hint(error, typed)) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, max(0, text.find(chr(error.character)))) + 1
        raise InputError(
            f"{source}:{line}: YAML does not allow the character U+{error.character:04X}."
        ) from None


def _plain_blanks(match: re.Match[str]) -> str:
    """Pasted text has no-break spaces where YAML needs plain ones. Within a name, they stay."""
    if not match["blanks"] or match[0].isascii():
        return match[0]
    start, end = match.span()
    before, after = match.string[max(0, start - 2) : start], match.string[end : end + 1]
    is_item = before in ("-", "\n-") or (before[-1:] == "-" and before[0] in _BLANK)
    if not (before[-1:] in "\n:,[]{}\"'" or after in "\n:,[]{}#&*" or is_item):
        return match[0]
    return "".join(" " if x in SPACES else x for x in match[0] if x not in INVISIBLE)


def _events(text: str, source: str) -> Iterator[Event]:
    depth = 0
    has_bare_commas = re.search(r",(?<=[0-9],)[0-9]", text) is not None
    after_comma = -1  # where a value would start, with only a comma between it and the last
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
            kind = "merge" if event.value == "<<" and not event.style else "text"
            if has_bare_commas and event.start_mark and event.end_mark and not event.style:
                if event.start_mark.index == after_comma and event.value:
                    kind = "glued"
                after_comma = event.end_mark.index + 1 if event.value else after_comma
            yield kind, event.value, line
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
    return f"{cause}.{_hint(lines[index], error.problem or '')}"


def _blank_hint(error: yaml.MarkedYAMLError, typed: str) -> str:
    """An odd space, read as a plain one, can put its line or those after it out of step."""
    lines = typed.split("\n")[: error.problem_mark.line + 1 if error.problem_mark else 0]
    first = error.context_mark.line if error.context_mark else max(0, len(lines) - 2)
    for index in reversed(range(first, len(lines))):
        line = lines[index]
        odd = odd_character("".join(x for x in line if x in SPACES))
        if odd and re.sub(_TEXT_OR_BLANKS, _plain_blanks, line) != line:
            return f" On line {index + 1}, {odd}, which counts as a space."
    return ""


def _hint(line: str, problem: str) -> str:
    if line.startswith("```"):
        return FENCE
    if "\t" in line:
        return " Use spaces, not tabs."
    if clause := odd_character(line):
        return f" On that line, {clause}."
    if "cannot start any token" in problem or "alias" in problem:
        return " Quote a value that starts with a sign such as `, @, % or *."
    if "mapping values are not allowed" in problem:
        return " Check the indentation, and quote a text that has ': ' in it."
    return ""
