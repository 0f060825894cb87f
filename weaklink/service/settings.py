"""What a server was started with, and the limits that no request can raise."""

from __future__ import annotations

import ipaddress
from dataclasses import dataclass, field
from typing import Any

from weaklink.engine.defaults import DEFAULT_MEMORY
from weaklink.engine.limits import Limits, format_size
from weaklink.errors import InputError

_GRACE = 10.0  # seconds, in which a worker can start, and can report a limit by itself
_BESIDE_THE_KERNEL = 3 * 2**29  # bytes of address space for Python, its libraries and a model


@dataclass(frozen=True, kw_only=True)
class Settings:
    db: str = field(repr=False)
    names: frozenset[str]  # that a request may address it by, beside loopback and any IP address
    token: str = field(repr=False)
    read_only: bool
    workers: int
    queue: int
    max_body: int
    limits: Limits

    @property
    def deadline(self) -> float:
        """The seconds that a request may take in a worker. It can hold several analyses."""
        return 2 * self.limits.seconds + _GRACE

    @property
    def address_space(self) -> int:
        """For a worker. The limit counts only the kernel's tables, not the finished diagrams."""
        return 3 * self.limits.memory // 2 + _BESIDE_THE_KERNEL

    def engine(self, engine: str, memory: str | None, seconds: float | None) -> dict[str, Any]:
        """A request's engine options."""
        most = self.limits
        asked = Limits.parse(memory or most.memory, most.seconds if seconds is None else seconds)
        if asked.memory > most.memory or asked.seconds > most.seconds:
            raise InputError(
                f"a request cannot raise the server's limits, of {format_size(most.memory)} and "
                f"{most.seconds:g} s."
            )
        # As the default, it is left out, so that the command line's results are found.
        is_default = asked.memory == Limits.parse(DEFAULT_MEMORY, None).memory
        return {
            "engine": engine,
            "memory_limit": None if is_default else asked.memory,
            "time_limit": asked.seconds,
        }


def is_loopback(host: str) -> bool:
    return host == "localhost" or (is_address(host) and ipaddress.ip_address(host).is_loopback)


def is_address(host: str) -> bool:
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True
