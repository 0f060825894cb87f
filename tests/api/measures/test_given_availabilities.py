from math import inf

import pytest

import weaklink
from tests.support import alone, close, exponential

SITE = {
    "components": {"gateway": {"availability": "99.9%"}, "db": {"availability": 0.99, "copies": 2}},
    "blocks": {"series": ["gateway", "db"]},
}


@pytest.mark.parametrize(("unit", "year"), [("", 8760), ("min", 525_600), ("years", 1)])
def test_downtime_a_year_and_who_causes_it(unit, year):
    found = weaklink.availability(SITE | {"time_unit": unit})
    assert found.downtime_per_year == close(year * (1 - 0.999 * 0.9999), 1e-10)
    gateway, each = 0.001 * 0.9999, 0.999 * 0.01 * 0.01
    shares = {name: row.downtime_share for name, row in found.components.items()}
    total = gateway + 2 * each
    assert shares == {
        "gateway": close(gateway / total),
        "db#1": close(each / total),
        "db#2": close(each / total),
    }


def test_how_often_it_fails_is_known_only_with_an_mttr():
    found = weaklink.availability(SITE)
    assert (found.failure_frequency, found.mean_up_time) == (None, None)
    assert "no 'mttr'" in found.left_out["failure_frequency"]
    found = weaklink.availability(alone(availability=0.99, mttr=2), 5)
    assert (found.availability, found.failure_frequency, found.mean_up_time) == (
        0.99,
        close(0.005),
        close(198),
    )


def test_it_has_no_life():
    with pytest.raises(weaklink.InputError, match="can be repaired"):
        weaklink.life(SITE)
    assert [row.mttf for row in weaklink.compare(SITE, alone(reliability=0.5)).models] == [
        None,
        inf,
    ]


def test_a_year_means_nothing_in_cycles():
    model = alone(**exponential(1, mttr=1)) | {"time_unit": "cycles"}
    assert weaklink.availability(model).downtime_per_year is None


@pytest.mark.parametrize("file", ["m.yaml", "m.xml"])
def test_it_survives_export(file):
    weaklink.export(SITE, file)
    assert weaklink.load(file).components["gateway"].fields == {"availability": "0.999"}


def test_a_list_gives_it_only_where_there_is_no_life(write):
    model = {"components": {"a": exponential(1, mttr=1)}, "blocks": {"series": ["a", "b"]}}
    with pytest.warns(weaklink.WeaklinkWarning, match="not read beside a life.*'a'"):
        found = weaklink.availability(
            model, with_files=[write("p.csv", "name,Availability (%)\na,90\nb,80")]
        )
    assert found.steady_state == close(0.5 * 0.8)
