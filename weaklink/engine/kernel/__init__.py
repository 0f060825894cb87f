"""The compiled kernel: decision diagrams and the passes over them. It is private to the engine."""

from weaklink.engine.kernel._native import *  # noqa: F403  (_native.pyi lists the names)
