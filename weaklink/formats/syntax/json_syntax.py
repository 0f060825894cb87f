"""JSON as document events. The standard parser gives no line numbers and cannot nest deeply."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator

from weaklink.errors import InputError
from weaklink.formats.syntax.document import Event
from weaklink.model.slips import FENCE, INVISIBLE, NO_COMMA, SPACES, odd_character

_TOKEN = re.compile(
    f"(?P<space>[ \t\n{SPACES}{INVISIBLE}]*+)"
    r'(?:(?P<string>"(?:[^"\\\n]|\\.)*+")|(?P<sign>[][{}:,])'
    r"|(?P<bare>true|false|null|-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?)|(?P<other>.|\Z))"
)
_EXPECTED = {
    "value": "a value",
    "first value": "a value or ']'",
    "key": "a name in double quotes",
    "first key": "a name in double quotes or '}'",
    ":": "':'",
    "}": "',' or '}'",
    "]": "',' or ']'",
    "end": "the end of the file",
}


def json_events(text: str, source: str) -> Iterator[Event]:
    closers = ["end"]
    state, line = "value", 1
    is_spaced = '": ' in text  # if not, a program wrote it, and its commas are beyond doubt
    for match in _TOKEN.finditer(text):
        line += match["space"].count("\n")
        kind = match.lastgroup or ""
        token = match[kind]
        if kind == "string" and state.endswith(("key", "value")):
            yield "text", _unquote(token, f"{source}:{line}"), line
            state = ":" if state.endswith("key") else closers[-1]
        elif kind == "bare" and state.endswith("value"):
            is_glued = is_spaced and closers[-1] == "]" and text[match.start(kind) - 1] == ","
            yield "glued" if is_glued else "text", "" if token == "null" else token, line
            state = closers[-1]
        elif token in ("{", "[") and state.endswith("value"):
            yield token, "", line
            closers.append("}" if token == "{" else "]")
            state = "first key" if token == "{" else "first value"
        elif token == closers[-1] and (state == token or state.startswith("first")):
            yield "end", "", line
            closers.pop()
            state = closers[-1]
        elif (token, state) in ((":", ":"), (",", "]"), (",", "}")):
            state = "key" if state == "}" else "value"
        elif token or state != "end":
            found = repr(token[:40]) if token else "the end of the file"
            raise InputError(
                f"{source}:{line}: not valid JSON: expected {_EXPECTED[state]}, found {found}."
                + _hint(text, match.start(kind), state)
            )


def _hint(text: str, at: int, state: str) -> str:
    before, after = text[max(0, at - 20) : at], text[at : at + 2]
    if re.search(r"[0-9],0?\Z", before) and after[:1].isdigit():
        return f" {NO_COMMA.capitalize()}."
    if text.startswith(("NaN", "Infinity", "-Infinity"), at):
        return " NaN and Infinity are not numbers here."
    if text.startswith("```", at):
        return FENCE
    if after.startswith("%"):
        return ' Put a percentage in quotes, as in "99.5%".'
    if after in ("//", "/*") or after.startswith("#"):
        return " JSON has no comments; YAML does."
    if after.startswith(("}", "]")) and state in ("key", "value") and before.rstrip()[-1:] == ",":
        return " Take out the comma before it."
    clause = odd_character(after)
    return clause and f" There, {clause}."


def _unquote(token: str, place: str) -> str:
    if "\\" not in token:
        return token[1:-1]
    try:
        text: str = json.loads(token)
        text.encode()  # refuses half of a surrogate pair
    except ValueError:
        raise InputError(f"{place}: not valid JSON: {token[:40]} has a bad escape.") from None
    return text
