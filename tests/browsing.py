"""For the tests that drive a page's diagram in Chromium."""

from contextlib import contextmanager

from playwright.sync_api import expect

expect.set_options(timeout=30_000)  # for a busy machine


@contextmanager
def tab(browser, **options):
    """A page that must open no dialogue, throw no error and break no rule of its policy."""
    with browser.new_context(viewport={"width": 1300, "height": 900}, **options) as context:
        page, faults = context.new_page(), []
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda note: "Failed to load" in note.text or faults.append(note.text))
        yield page
        assert faults == []


def names(page, kind=".box"):
    """Of what the model's diagram shows. A nested gate goes by its operator."""
    script = "all => all.map(one => one.getAttribute('aria-label').split(', ')[0])"
    return page.locator(f"#drawing .canvas {kind}").evaluate_all(script)


def box(page, name):
    label = f'[aria-label="{name}"], [aria-label^="{name}, "]'
    return page.locator("#drawing .canvas").locator(label).first


def beside(page):
    return " ".join(page.inner_text("#drawing aside").split())


def find(page, name):
    page.locator("#drawing").get_by_label("Find a name").fill(name)
    page.keyboard.press("Enter")


def wide_tree(gates, events):
    """An OR of `gates` ANDs, each of `events` ORs of two."""
    inner = {
        f"g{n}": {"and": [{"or": [f"a{n}_{k}", f"b{n}_{k}"]} for k in range(events)]}
        for n in range(gates)
    }
    return inner | {"top": {"or": list(inner)}}
