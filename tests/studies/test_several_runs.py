"""`study compare` over several runs."""

import csv
from pathlib import Path

import pytest

import weaklink
from tests.support import close
from weaklink import WeaklinkWarning

UNIFORM = {"distribution": "uniform", "low": 0.25, "high": 0.75}


def run(value, **study):
    parts = {"a": {"reliability": value}, "b": {"reliability": 0.5}}
    weaklink.commit({"components": parts, "blocks": {"series": ["a", "b"]}}, "d")
    weaklink.study_run({"name": "s", "model": "d", "measures": ["reliability"], **study}, jobs=1)


def test_the_cases_that_all_runs_share_stand_side_by_side(command):
    for value, copies in ((0.5, [1, 2, 3]), (0.75, [2, 1]), (1, [3, 2, 1])):
        run(value, vary={"b.copies": copies})
    found = weaklink.study_compare("s@1", "s@2", "s@3")
    assert [x["reliability"].better for x in found.against_first.values()] == [2, 3]
    rows = list(
        csv.reader(command("study compare s@1 s@2 s@3 --csv --plot p.svg").out.splitlines())
    )
    assert rows[0] == ["b.copies", *(f"reliability/{x}" for x in ("s@1", "s@2", "s@3", "change"))]
    assert [list(map(float, row)) for row in rows[1:]] == [
        [1, 0.25, 0.375, 0.5, 0.25],
        [2, 0.375, 0.5625, 0.75, 0.375],
    ]
    assert "s@3" in Path("p.svg").read_text(encoding="utf-8")
    assert command("study compare s@1 s@2 --csv").out.startswith("measure,")


def test_a_case_is_the_mean_of_its_points():
    for value in (0.5, 1):
        run(value, sample={"b.reliability": UNIFORM}, samples=20)
    found = weaklink.study_compare("s@1", "s@2", points=True)
    assert [x["reliability/change"] for x in found.points] == [
        close(x["b.reliability"] / 2) for x in found.points
    ]
    assert found.cases[0]["reliability/s@2"] == close(
        sum(x["b.reliability"] for x in found.points) / 20
    )


def test_runs_of_different_lengths_are_compared_on_the_samples_that_they_share():
    for samples in (5, 50):
        run(0.5, sample={"b.reliability": UNIFORM}, samples=samples)
    assert weaklink.study_compare("s@1", "s@2").cases[0]["reliability/change"] == 0


def test_a_sampled_input_that_hides_an_edit_warns():
    for value in (0.5, 1):
        run(value, sample={"a.reliability": UNIFORM}, samples=4)
    with pytest.warns(
        WeaklinkWarning,
        match="draws 'a.reliability', which hides the edit of a.reliability from 0.5 to 1",
    ):
        assert weaklink.study_compare("s@1", "s@2").change["reliability"].same == 4
