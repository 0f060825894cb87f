"""The one script that every page carries, and the content policy that lets only it run."""

from __future__ import annotations

from base64 import b64encode
from functools import cache
from hashlib import sha256
from importlib.resources import files

# They share one scope, so each may use what those before it define.
_FILES = (
    "elements",
    "tables",
    "viewport",
    "outline",
    "layouts",
    "boxes",
    "picture",
    "details",
    "explorer",
    "requests",
    "what_if",
    "page",
)


@cache
def script() -> str:
    folder = files("weaklink.views.pages") / "browser"
    return "\n".join((folder / f"{name}.js").read_text(encoding="utf-8") for name in _FILES)


def policy(*, is_served: bool) -> str:
    """A report can ask for nothing, and a served page can ask only its server.

    With trusted types required and none allowed, the browser refuses to take any text for markup.
    """
    digest = b64encode(sha256(script().encode()).digest()).decode()
    return (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
        "img-src data:; form-action 'self'; base-uri 'none'; "
        "require-trusted-types-for 'script'; trusted-types 'none'"
    ) + ("; connect-src 'self'" if is_served else "")
