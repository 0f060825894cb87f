"""The pages' tasks, as a worker does them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import weaklink
from weaklink.api.references import split_reference
from weaklink.errors import InputError
from weaklink.model.units import ratio
from weaklink.service.operations import Call, history
from weaklink.service.replies import HTML, Reply
from weaklink.storage.location import locate
from weaklink.storage.revisions import Entry, read_log
from weaklink.views import pages

_CONDITIONS = ("component", "part", "depends_on", "uses", "single_point", "where")


def page_reply(template: str, call: Call, **content: Any) -> Reply:
    defaults = {"query": call.query, "warnings": list(dict.fromkeys(call.warnings))}
    return Reply(pages.render(f"site/{template}.html", **defaults | content).encode(), HTML)


def _designs(call: Call) -> Reply:
    rows = weaklink.list().designs
    return page_reply("designs", call, designs=rows[call.window], page=call.page(len(rows)))


def _history(call: Call) -> Reply:
    """Its rows are counted back from the latest."""
    from weaklink.views.frame import changes_made
    from weaklink.views.pages.report import plot

    window, query = call.window, call.query
    alike, earlier = _by_time_unit(call)
    if earlier:
        call = call._replace(query=query | {"last": alike})
    newest = slice(-window.stop, -window.start or None) if call.query["limit"] else slice(0, 0)
    result, total = history(call, newest)
    return page_reply(
        "history",
        call,
        query=query,
        history=result,
        earlier=earlier,
        branches=weaklink.branches(call.design).branches,
        plot=plot(result) if result.revisions else "there are no revisions on this page",
        changes_made=changes_made(call.loading),
        page=call.page(total),
    )


def _by_time_unit(call: Call) -> tuple[int, list[Entry]]:
    """How many of the latest revisions one time suits, and those before them, newest first."""
    entries = read_log(locate(None), *split_reference(call.branch), call.query["last"]).entries[
        ::-1
    ]
    unit = next((entry.time_unit for entry in entries if entry.time_unit), "")
    others = (
        n for n, entry in enumerate(entries) if entry.time_unit and not ratio(entry.time_unit, unit)
    )
    alike = next(others, len(entries))
    return alike, entries[alike:]


def _diff(call: Call) -> Reply:
    from weaklink.views.frame import changes_made
    from weaklink.views.pages.drawings import change_drawing

    before, after = (call.model(call.query[side]) for side in "ab")
    change = weaklink.diff(before, after, **call.own("a", "b"), **call.engine)
    return page_reply(
        "diff",
        call,
        change=change,
        change_diagram=change_drawing(after, before, change.time, call.engine)
        if change.changes
        else None,
        changes_made=changes_made(call.loading),
        limit=call.query["limit"],
    )


def _find(call: Call) -> Reply:
    if not any(call.query[key] for key in _CONDITIONS):
        return page_reply("find", call, matches=None)
    found = weaklink.Matches(matches=[], left_out={})
    if locate(None).may_exist:
        found = weaklink.find(**call.own("offset", "limit"), **call.engine)
    rows, page = found.matches[call.window], call.page(len(found.matches))
    return page_reply("find", call, matches=rows, page=page, left_out=found.left_out)


def _studies(call: Call) -> Reply:
    rows = weaklink.study_list().runs
    return page_reply("studies", call, runs=rows[call.window], page=call.page(len(rows)))


def _study(call: Call) -> Reply:
    from weaklink.views.pages.report import plot
    from weaklink.views.plots.plot import rows_to_plot

    run, own = call.names["run"], call.own("offset", "limit")
    result = weaklink.study_show(run, **own, limit=call.window.stop)
    try:
        picture = plot(rows_to_plot(result, run=run, **own))
    except InputError as error:  # a condition on a column that the summary lacks
        picture = str(error).rstrip(".")
    rows, page = result.rows[call.window], call.page(result.count)
    return page_reply("study", call, study=result, rows=rows, plot=picture, page=page)


TASKS: dict[str, Callable[[Call], Reply]] = {
    f"page{task.__name__}": task for task in (_designs, _history, _diff, _find, _studies, _study)
}
