"""XML as a tree with line numbers. Entities are refused, so nothing is expanded or fetched."""

from __future__ import annotations

import re
from typing import NoReturn
from xml.parsers import expat

from weaklink.errors import InputError
from weaklink.formats.syntax._elements import Element as Element
from weaklink.formats.syntax._elements import TreeBuilder

MAX_DEPTH = 100_000
_MAX_DEFAULTS, _MAX_DEFAULT_LENGTH = 8, 100  # each is copied into every element of its kind
_ENTITY = (
    r"(?s)<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:]]>|\Z)|<\?.*?(?:\?>|\Z)"
    r"|&(?!(?:amp|lt|gt|quot|apos);)([^\s#&;<]++);"
)


def parse_xml(text: str, source: str) -> Element:
    parser = expat.ParserCreate()
    builder = TreeBuilder(parser, source, MAX_DEPTH)
    stack = builder.open
    defaults: list[str] = []
    has_unread_dtd = False

    def refuse(cause: str) -> NoReturn:
        raise InputError(f"{source}:{parser.CurrentLineNumber}: {cause}.")

    def refuse_entity(name: str, *_: object) -> NoReturn:
        refuse(f"the XML entity {name!r} is not supported")

    def declare(_tag: str, name: str, _type: str, default: str | None, _required: int) -> None:
        if default is not None:
            defaults.append(name)
            if len(defaults) > _MAX_DEFAULTS or len(default) > _MAX_DEFAULT_LENGTH:
                refuse(f"the DOCTYPE's defaults are too many or too long, at {name!r}")

    def note_unread_dtd() -> int:
        nonlocal has_unread_dtd
        has_unread_dtd = True
        return 1

    parser.buffer_text = True
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.characters
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    parser.AttlistDeclHandler = declare
    parser.NotStandaloneHandler = note_unread_dtd
    # Blank lines before the XML declaration are an error to the parser, and harmless.
    blank = len(text) - len(text.lstrip())
    if blank and text.startswith("<?xml", blank):
        end = text.find("?>") + 2
        text = text[blank:end] + text[:blank] + text[end:]
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        if len(stack) > 1:
            cause += f", inside the <{stack[-1].tag}> of line {stack[-1].line}"
        raise InputError(
            f"{source}:{error.lineno}: not valid XML at line {error.lineno}: {cause}."
        ) from None
    except UnicodeError:
        raise InputError(f"{source}: not valid XML: it has half a surrogate pair.") from None
    except RecursionError:
        cause = f"elements nest more than {MAX_DEPTH:,} deep"
        raise InputError(f"{stack[-1].place}: {cause}.") from None
    finally:
        builder.close()
    # The parser takes an unknown entity in an attribute to be the DTD's, and leaves it out.
    for found in re.finditer(_ENTITY, text) if has_unread_dtd and "&" in text else ():
        if found[1]:
            line = text.count("\n", 0, found.start()) + 1
            raise InputError(f"{source}:{line}: the XML entity {found[1]!r} is not supported.")
    return stack[0].children[0]
