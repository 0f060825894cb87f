import pytest

import weaklink
from tests.service.server import serving
from tests.support import ROOT

AWKWARD = "a/b <script>alert(1)</script> ?#%&"


@pytest.fixture(scope="session")
def filled(tmp_path_factory):
    """A server for the tests that only read, or that add designs of their own."""
    folder = tmp_path_factory.mktemp("served")
    db = folder / "weaklink.db"
    for number, message in enumerate(("As built", "Second bus"), 1):
        weaklink.commit(ROOT / f"examples/cooling-{number}.yaml", message=message, db=db)
    weaklink.tag("cooling@1", "baseline", db=db)
    for name in ("bridge", "buoy", "pumping-station"):
        weaklink.commit(ROOT / f"examples/{name}.yaml", db=db)
    parts = {AWKWARD: {"life": "exponential", "rate": 1, "part": AWKWARD, "description": AWKWARD}}
    for copies in (1, 2):
        model = {"mission_time": 1, "components": parts, "blocks": AWKWARD}
        weaklink.commit(
            model, AWKWARD, AWKWARD, author=AWKWARD, set={f"{AWKWARD}.copies": copies}, db=db
        )
    study = {
        "name": "sizing",
        "vary": {"chiller.copies": [2, 3, 4]},
        "measures": ["reliability", "cost"],
    }
    for revision in (1, 2):
        weaklink.study_run(study | {"model": f"cooling@{revision}"}, db=db, jobs=1)
    with serving("--db", "weaklink.db", folder=folder) as server:
        server.db, server.awkward = db, AWKWARD
        yield server
