"""`view`."""

from __future__ import annotations

import json
import os
import sys
import threading
from typing import Any, Unpack

from weaklink.api.analysers import setup_for
from weaklink.api.loading import load
from weaklink.api.options import FilePath, ModelOptions, Options, Time, file_names, split_options
from weaklink.engine.defaults import SERVICE_QUEUE
from weaklink.errors import InputError, listening
from weaklink.service.serving import check_count, require_extra, run, token_for
from weaklink.service.settings import Settings
from weaklink.storage.location import locate

_HOST, _WORKERS = "127.0.0.1", 2


def view(
    model: FilePath,
    time: Time | None = None,
    *,
    port: int = 0,
    browser: bool = True,
    **options: Unpack[Options],
) -> None:
    """Show a file or a stored revision in the browser, until the process is interrupted.

    The page follows a file as it is saved. Only this machine is served, on `port`, by default any
    that is free. Without `browser`, the address is printed and not opened.
    """
    if not isinstance(model, str | os.PathLike):
        raise InputError(f"`view` takes a file or a revision, not a {type(model).__name__}.")
    check_count("port", port, 0)
    loading, engine = split_options(options)
    if unknown := loading.keys() - ModelOptions.__annotations__.keys():
        raise TypeError(f"view() got an unexpected keyword argument {min(unknown)!r}")
    limits, store = setup_for(engine).limits, locate(loading.get("db"))
    require_extra("`view`")
    from weaklink.service.app import application
    from weaklink.service.following import Files, noting_files
    from weaklink.service.routes import VIEW
    from weaklink.service.viewer import Viewer

    source, origin, files = os.fspath(model), None, Files()
    if os.path.isfile(source):  # noqa: PTH113  (never raises). Its faults are for the page.
        files.add([(source, "")])
    else:
        with listening(quietly=True), noting_files() as read:
            origin = (loaded := load(model, **loading)).origin
        files.add(read)
        source = f"{loaded.name}@{origin.number}" if origin else source
    settings = Settings(
        db=store.address,
        names=frozenset(),
        token=token_for(_HOST, ()),
        read_only=False,
        workers=_WORKERS,
        queue=SERVICE_QUEUE,
        max_body=0,
        limits=limits,
    )
    viewed = _as_json({"source": source, "time": time, "options": _portable(loading)})
    viewer = Viewer(settings, viewed, _as_json(engine), None if origin else files)

    def announce(address: str) -> None:
        print(f"Showing {source} at {address}. Ctrl-C stops it.", file=sys.stderr, flush=True)
        if browser and _has_screen():
            import webbrowser

            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    run(application(settings, viewer, VIEW), _HOST, port, announce)


def _portable(loading: ModelOptions) -> dict[str, Any]:
    """A worker has the store in its environment."""
    terminals = loading.get("terminals", ())
    return {
        **loading,
        "db": None,
        "with_files": file_names(loading.get("with_files", ())),
        "terminals": [terminals] if isinstance(terminals, str) else list(terminals),
    }


def _as_json(content: object) -> Any:
    """As a worker will get it. `load` takes any other kind of number as its text."""
    return json.loads(json.dumps(content, default=str))


def _has_screen() -> bool:
    """With none, Python would start a text browser in the terminal."""
    names = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    return sys.platform in ("darwin", "win32") or any(map(os.environ.get, names))
