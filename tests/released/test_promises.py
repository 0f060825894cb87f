"""What was released stays. tests/storage opens a kept store of each released schema."""

import json

import pytest

import weaklink
from tests.released.surface import RECORD, surface
from tests.support import ROOT
from weaklink import migrations
from weaklink.model.digest import model_digest


def test_no_released_name_argument_flag_route_or_key_is_gone():
    now, released = surface(), json.loads(RECORD.read_text(encoding="utf-8"))
    assert sorted(released.keys() - now.keys()) == []
    gone = {name: set(words.split()) - set(now[name]) for name, words in released.items()}
    assert {name: words for name, words in gone.items() if words} == {}


def test_every_schema_has_a_kept_store():
    kept = sorted(path.stem for path in (ROOT / "tests/storage/kept").glob("*.sql"))
    assert kept == list(migrations.VERSIONS)


@pytest.mark.parametrize(
    ("file", "digest"),
    [
        ("bridge.yaml", "3e7099e59efb2d54"),
        ("buoy.yaml", "e6fa34ff942e466d"),
        ("cooling-2.yaml", "e38d6ae61f88f27e"),
        ("gearbox.yaml", "326c49e2fa57c3ac"),
        ("overpressure.xml", "cec5e777f55fb4a5"),
        ("pumping-station.yaml", "39ab599cc68dbd78"),
        ("standby-power.yaml", "270c9e5789d8f5fd"),
    ],
)
def test_a_model_keeps_the_content_hash_that_stores_hold(file, digest):
    assert model_digest(weaklink.load(ROOT / "examples" / file)).startswith(digest)
