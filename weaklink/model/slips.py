"""Names the slips that keyboards, word processors and local habits leave in a text."""

from __future__ import annotations

import re
from collections.abc import Collection

from weaklink.errors import suggestion

# Spaces that look like the ordinary one, and characters that look like nothing.
SPACES = (
    "\u00a0\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f\u3000"
)
INVISIBLE = "\u00ad\u200b\u200e\u200f\u2060\ufeff"
CURLY_QUOTES = "\u2018\u2019\u201a\u201c\u201d\u201e\u00ab\u00bb"
DASHES = "\u2010\u2011\u2012\u2013\u2014\u2212"

FENCE = " Take out the ``` lines around the pasted text."
NO_COMMA = "write numbers with no comma, as in 0.99 or 1200"


def odd_character(text: str) -> str:
    """What in the text only looks like what was meant, as a clause; or nothing."""
    import unicodedata

    for letter in "" if text.isascii() else text:
        if letter in CURLY_QUOTES:
            return f"it has the curly quote {letter}; use straight quotes, or none"
        if letter in SPACES + INVISIBLE + DASHES + "\uff0c\uff1a":
            return f"it has the character U+{ord(letter):04X}, {unicodedata.name(letter).lower()}"
    return ""


def name_hint(name: str) -> str:
    """A sentence on why a name or a key may be unknown, or nothing."""
    if re.match(r"[^\s:]+:[^\s:]", name):
        return " Put a space after the colon."
    if " - " in name:
        return " If it is several items of a list, indent each '-' alike."
    clause = odd_character(name)
    return clause and f" {clause[0].upper()}{clause[1:]}."


def twin_hint(name: str, known: Collection[str]) -> str:
    """A sentence on a known name that differs only in how its accents are composed, or nothing."""
    import unicodedata

    composed = unicodedata.normalize("NFC", name)
    for other in () if name.isascii() else known:
        if other != name and unicodedata.normalize("NFC", other) == composed:
            return (
                f" It is typed {name!a}, and {other!a} only looks the same: an accent is composed "
                "in another way. Copy one over the other."
            )
    return ""


def near_name(name: str, known: Collection[str], likeness: float = 0.6) -> str:
    """A sentence on the name that may have been meant, or nothing."""
    return twin_hint(name, known) or suggestion(name, known, likeness)


def number_slip(text: str) -> str:
    """Why a text that is no formula may have been meant as a number, as a clause; or nothing."""
    if "(" not in text and re.search(r"[0-9],[0-9]|^,[0-9]", text):
        return NO_COMMA
    if re.search(r"[0-9][\s_'\u2019][0-9]{3}(?![0-9])", text):
        return "write numbers with no spaces or marks between the digits, as in 12000"
    if re.search("[\u2070\u00b9\u00b2\u00b3\u2074-\u207b]", text):
        return "write a power with ^, as in t^2, or with e, as in 1e-4"
    if clause := odd_character(text):
        return clause
    if re.fullmatch(r"[-+]?[0-9.]++([eE][-+]?[0-9]+)?\s*+[^\W\deE][^\W\d]*+", text):
        return (
            "write the number with no unit, or a known one such as h or FIT; a product needs its *"
        )
    return ""
