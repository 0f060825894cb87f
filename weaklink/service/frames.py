"""Messages between the server and a worker: two lengths, a JSON object, and bytes."""

from __future__ import annotations

import json
import struct
from typing import Any

LENGTHS = struct.Struct("<QQ")


def frame(head: dict[str, Any], body: bytes) -> bytes:
    text = json.dumps(head).encode()
    return LENGTHS.pack(len(text), len(body)) + text + body
