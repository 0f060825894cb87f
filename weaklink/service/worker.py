"""A worker process: it takes orders on standard input, one at a time, and ends when that closes."""

from __future__ import annotations

import json
import os
import sys
import threading
import traceback
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, BinaryIO

from weaklink.errors import LimitError, WeaklinkError, listening
from weaklink.service.frames import LENGTHS, frame
from weaklink.service.replies import Refusal, Reply, failure

Order = tuple[dict[str, Any], bytes]


def main(address_space: str, *flags: str) -> None:
    _limit_memory(int(address_space))
    sys.set_int_max_str_digits(0)  # a count of cut sets can be longer than Python's default
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing that a library prints gets among the answers
    orders: SimpleQueue[Order] = SimpleQueue()
    threading.Thread(target=_listen, args=(os.fdopen(0, "rb"), orders), daemon=True).start()
    from weaklink.service import model_page, operations, site
    from weaklink.storage.database import forbid_writing

    if "--read-only" in flags:
        forbid_writing()
    tasks = operations.TASKS | site.TASKS | model_page.TASKS
    while True:
        order, body = orders.get()
        reply = _answer(tasks, order, body)
        head = reply._asdict()
        output.write(frame(head, head.pop("body")))
        output.flush()


def _limit_memory(size: int) -> None:
    with suppress(ImportError, ValueError, OSError, OverflowError):  # not every system can
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or size < soft:
            resource.setrlimit(resource.RLIMIT_AS, (size, hard))


def _listen(source: BinaryIO, orders: SimpleQueue[Order]) -> None:
    """When the server has gone, even killed, this ends the process in the middle of its work."""
    try:
        while len(lengths := source.read(LENGTHS.size)) == LENGTHS.size:
            sizes = LENGTHS.unpack(lengths)
            head, body = map(source.read, sizes)
            if (len(head), len(body)) != sizes:  # half a model must not be committed
                break
            orders.put((json.loads(head), body))
    finally:
        os._exit(0)


def _answer(tasks: dict[str, Any], order: dict[str, Any], body: bytes) -> Reply:
    from weaklink.service.operations import Call

    error: WeaklinkError
    try:
        with listening(quietly=True) as heard:
            call = Call(
                order["names"], order["query"], order["engine"], body, heard, order.get("viewed")
            )
            reply: Reply = tasks[order["task"]](call)
            return reply
    except WeaklinkError as known:
        error = known
    except MemoryError:
        error = LimitError("the request needed more memory than this server allows one.")
    except Exception:
        traceback.print_exc()
        error = Refusal(500, "the request met a fault in weaklink; see the server's log.")
    return failure(error, order["path"])


if __name__ == "__main__":
    main(*sys.argv[1:])
