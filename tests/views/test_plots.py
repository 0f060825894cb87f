"""What is drawn: the artists' data, the scales, the labels and the notes."""

import math
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise
from xml.etree import ElementTree

import matplotlib
import pytest

import weaklink
from weaklink.api.revisions.history import Revision
from weaklink.views import plots
from weaklink.views.plots import lettering, style
from weaklink.views.plots.sheet import blank_sheet
from weaklink.views.plots.smooth_curve import smooth_curve

ODD = ["<script>", '"a" -> b', "$x^$", "[bold]", "=1+1", "_hidden", 'id="x" url(#y)', "冷却ポンプ"]


def single(**fields):
    model = {"components": {"p": fields}, "blocks": "p", "time_unit": "h", "mission_time": 100}
    return weaklink.load(model)


def series(chances):
    components = {name: {"failure_probability": q} for name, q in chances.items()}
    return {"components": components, "blocks": {"series": list(chances)}}


def drawn(result, **options):
    with blank_sheet("svg") as sheet:
        plots.draw(sheet, result, **options)
        sheet.content()
    return sheet


def notes(sheet):
    return " ".join(sheet.notes)


def texts(labels):
    return [label.get_text() for label in labels]


def key(sheet):
    return texts(sheet.figure.legends[0].get_texts())


def marked(axes, marker):
    return [tuple(p) for x in axes.lines if x.get_marker() == marker for p in x.get_xydata()]


def svg_texts(content):
    return [x.text for x in ElementTree.fromstring(content).findall(".//{*}text")]


def history(chances, **more):
    rows = [
        Revision(
            revision=n,
            message="",
            author="",
            created_at="",
            reliability=None if q is None else 1 - q,
            failure_probability=q,
            error=None,
            **more,
        )
        for n, q in enumerate(chances, 1)
    ]
    return weaklink.History(design="d", time=10, time_unit="h", revisions=rows)


def test_a_curve_reaches_back_to_a_short_mission():
    pair = single(life="exponential", rate=1e-7, copies=2)
    sheet = drawn(smooth_curve(pair, None, 100), mission_time=100)
    early, whole, hazard = sheet.figure.axes
    times, failed = early.lines[0].get_data()
    assert failed == pytest.approx([math.expm1(-1e-7 * t) ** 2 for t in times], rel=1e-9, abs=0)
    assert (len(times) > 600, times[0] < 10, times[-1] > 1e7) == (True, True, True)
    assert (early.get_xscale(), early.get_yscale()) == ("log", "log")
    assert (whole.get_xlabel(), whole.get_ylabel()) == ("Time (h)", "Reliability")
    assert hazard.get_ylabel() == "Hazard rate\n(per h)"
    assert key(sheet) == [
        "Mission ends at 100 h: failure probability 9.9999e-11, reliability 0.999 999 999 900 001"
    ]


def test_nines_are_never_a_line_at_1():
    sheet = drawn(weaklink.curve(single(life="exponential", rate=2e-11), 100), mission_time=101)
    whole = sheet.figure.axes[1]
    assert whole.get_ylabel() == "Failure probability"
    assert texts(whole.get_yticklabels())[-1] == "2e-9"
    assert whole.yaxis.get_offset_text().get_text() == ""
    assert sheet.figure.legends == []


def test_a_mission_between_two_points_gets_no_value():
    result = weaklink.curve(single(life="exponential", rate=0.01), 100, points=3)
    assert key(drawn(result, mission_time=30)) == ["Mission ends at 30 h"]


def test_a_fixed_model_is_one_line():
    sheet = drawn(weaklink.curve(single(failure_probability=2e-9)))
    assert set(sheet.figure.axes[0].lines[0].get_ydata()) == {2e-9}
    assert "2.0e-9 at every time shown; the reliability is 0.999 999 998" in sheet.subject


def test_a_curve_says_what_its_scales_cannot_hold():
    late = drawn(weaklink.curve(single(life="uniform", low=2, high=4), 5, points=501))
    assert "still 0 at 2 h" in notes(late)
    assert "hazard rate is left out in part" in notes(late)
    steep = drawn(weaklink.curve(single(life="weibull", shape=0.5, scale=10)))
    hazard = steep.figure.axes[2]
    assert marked(hazard, "^") == [(0, hazard.get_ylim()[1])]
    assert "an infinite value" in notes(steep)


@pytest.mark.parametrize(
    "fields",
    [
        {"failure_probability": 0},
        {"failure_probability": 1},
        {"life": "exponential", "rate": 1e-300},
        {"life": "exponential", "rate": 1e6},
        {"life": "lognormal", "mu": 8, "sigma": 0.1},
    ],
)
def test_extreme_curves_keep_their_lines_within_the_axes(fields):
    for axes in drawn(smooth_curve(single(**fields), 100, 100), mission_time=100).figure.axes:
        low, high = axes.get_ylim()
        shown = [y for y in axes.lines[0].get_ydata() if not math.isnan(y)]
        assert low <= min(shown) <= max(shown) <= high
        assert len(axes.get_yticks()) >= 2


def test_importance_gives_the_top_and_says_so():
    result = weaklink.importance(series({f"c{n}": n * 1e-6 for n in range(1, 301)}))
    sheet = drawn(result, limit=3)
    bars = sheet.figure.axes[0]
    assert texts(bars.get_yticklabels()) == ["c300", "c299", "c298"]
    assert [bar.get_width() for bar in bars.patches] == [
        result.components[f"c{n}"].criticality for n in (300, 299, 298)
    ]
    assert "top 3 of 300 components" in notes(sheet)


def test_a_large_negative_criticality_is_not_cut_off():
    model = series({"a": 0.1, "b": 0.001, "c": 0.9})
    del model["blocks"]
    model["gates"] = {"top": {"and": [{"or": ["a", "b"]}, {"not": "c"}]}}
    sheet = drawn(weaklink.importance(model), limit=2)
    bars, dots = sheet.figure.axes
    assert texts(bars.get_yticklabels()) == ["a", "c"]
    assert bars.patches[1].get_width() == pytest.approx(-9)
    assert (bars.get_xlim()[0] < -9, dots.get_xscale()) == (True, "linear")
    assert "not coherent" in notes(sheet)


def test_a_system_that_cannot_fail_has_no_criticality():
    sheet = drawn(weaklink.importance(series({"a": 0, "b": 0})))
    (dots,) = sheet.figure.axes
    assert marked(dots, "o") == [(1, 0), (1, 1)]
    assert "no component has a criticality" in notes(sheet)


def test_a_history_marks_zeros_and_gaps():
    sheet = drawn(history([1e-3, 0.0, None, 2e-9]))
    (axes,) = sheet.figure.axes
    assert axes.get_yscale() == "log"
    assert "log scale" in axes.get_ylabel()
    expected = [1e-3, math.nan, math.nan, 2e-9]
    assert list(axes.lines[0].get_ydata()) == pytest.approx(expected, nan_ok=True)
    assert marked(axes, "v") == [(2, axes.get_ylim()[0])]
    assert "a value of 0" in notes(sheet)
    assert "no failure probability for revision 3." in notes(sheet)


def test_histories_of_one_and_of_thousands():
    (one,) = drawn(history([0.25])).figure.axes
    assert (texts(one.get_xticklabels()), marked(one, "o")) == (["1"], [(1, 0.25)])
    sheet = drawn(history([1e-4] * 2998 + [None, 1e-5], tags=["t"]))
    line = sheet.figure.axes[0].lines[0]
    assert (len(line.get_xdata()), line.get_markevery()) == (3000, [2999])
    assert "no room for the tags" in notes(sheet)


def test_rounding_is_not_drawn_as_a_change():
    low, high = drawn(history([1e-9, 1.0000001e-9])).figure.axes[0].get_ylim()
    assert high / low > 3.9


def test_a_comparison_writes_each_value():
    result = weaklink.compare(
        single(life="exponential", rate=2e-11, cost=5), single(failure_probability=0)
    )
    sheet = drawn(result)
    chance, life, cost = sheet.figure.axes
    assert chance.get_xscale() == "log"
    assert marked(chance, "<") == [(chance.get_xlim()[0], 1)]
    assert life.patches[0].get_width() == pytest.approx(5e10)
    columns = [texts(axes.child_axes[0].get_yticklabels()) for axes in (chance, life, cost)]
    assert columns == [["2.0e-9", "0"], ["5.0e10", "infinite"], ["5", "no value"]]


def test_the_ticks_of_a_crowded_comparison_stay_apart():
    result = weaklink.compare(
        single(life="exponential", rate=2e-11, cost=4460), single(life="exponential", rate=0.2)
    )
    models = [replace(row, model="a long path/" * 9) for row in result.models]
    for axes in drawn(replace(result, models=models)).figure.axes:
        boxes = [label.get_window_extent() for label in axes.get_xticklabels()]
        assert boxes != []
        assert all(left.x1 < right.x0 for left, right in pairwise(boxes))


def test_systems_that_nearly_surely_fail_are_compared_by_reliability():
    result = weaklink.compare(single(reliability=1e-20), single(reliability=1e-30))
    chance = drawn(result).figure.axes[0]
    assert chance.get_xlabel().startswith("Reliability\n(higher is better")
    assert marked(chance, "o") == [(1e-20, 0), (1e-30, 1)]


def test_the_front_is_steps():
    model = single(failure_probability=0.01, cost=2, copies=1)
    result = weaklink.optimize(model, budget={"cost": 7}, reliability=0.999, pareto=True)
    sheet = drawn(replace(result, optimal=False))
    front, chosen, budget, target = sheet.figure.axes[0].lines
    assert (list(front.get_xdata()), front.get_drawstyle()) == ([2, 4, 6], "steps-post")
    assert list(front.get_ydata()) == pytest.approx([1e-2, 1e-4, 1e-6])
    assert (chosen.get_xdata()[0], budget.get_xdata()[0], target.get_ydata()[0]) == (4, 7, 0.001)
    assert "there may be better designs" in notes(sheet)
    with pytest.raises(weaklink.InputError, match="no front"):
        plots.render(replace(result, front=None), "svg")


def study(rows, varied, measure="reliability"):
    return weaklink.StudyRows(
        study="s",
        run=1,
        time=None,
        time_unit="h",
        tolerance=None,
        varied=varied,
        measures=[measure],
        samples=10,
        columns=["model", *rows[0]],
        count=len(rows),
        rows=[{"model": "m", **row} for row in rows],
    )


def test_a_study_of_nines_is_drawn_as_the_complement():
    rows = [
        {"_k": k, "lam": lam, "reliability": 1 - k * lam} for k in (1, 2) for lam in (1e-6, 1e-9)
    ]
    rows.append({"_k": 1, "lam": 1e-7, "reliability": None})
    sheet = drawn(study(rows, ["_k", "lam"]))
    (axes,) = sheet.figure.axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    assert axes.get_ylabel().startswith("Failure probability (1 − reliability)")
    first = list(axes.lines[0].get_ydata())
    assert first == pytest.approx([1e-9, math.nan, 1e-6], rel=1e-6, nan_ok=True)
    assert key(sheet) == ["_k = 1", "_k = 2"]
    assert sheet.warnings() == ["the plot leaves out 1 row with no reliability."]


def test_the_band_of_a_complement_is_turned_over():
    band = {"reliability/p05": 0.99, "reliability/p95": 0.9999, "failed": 0}
    rows = [{"v.choice": name, "reliability": 0.999, **band} for name in ("a", "b")]
    (axes,) = drawn(study(rows, ["v.choice"])).figure.axes
    assert list(axes.collections[0].get_segments()[0][:, 0]) == pytest.approx([1e-4, 1e-2])
    assert texts(axes.get_yticklabels()) == ["v.choice = a", "v.choice = b"]


def test_a_distribution_counts_its_zeros_and_infinities():
    rows = [{"sample": n, "mttf": x} for n, x in enumerate([1000.0, 0.0, math.inf, 1.0])]
    (axes,) = drawn(study(rows, [], "mttf")).figure.axes
    assert axes.get_xlabel() == "Mean life (h), log scale"
    steps = [tuple(p) for p in axes.lines[0].get_xydata() if not math.isnan(p[0])]
    assert steps == [(1, 0.25), (1, 0.5), (1000, 0.75)]
    assert [share for _, share in marked(axes, "<") + marked(axes, ">")] == [0.25, 1]


def test_lines_differ_without_colour():
    looks = {(x["marker"], x["markerfacecolor"] == "white") for x in style.SERIES}
    assert len(looks) == len(style.SERIES)
    rows = [{"a": a, "b": b, "cost": 1.0 * a + b} for a in range(20) for b in range(15)]
    with pytest.warns(weaklink.WeaklinkWarning, match="first 14 of 15 lines"):
        content = plots.render(study(rows, ["a", "b"], "cost"), "svg")
    assert any("first 14 of 15 lines" in text for text in svg_texts(content))


@pytest.mark.filterwarnings("error")
def test_names_stay_text():
    result = weaklink.importance(series(dict.fromkeys([*ODD, "a\x1b\n\uffff"], 0.1)))
    content = plots.render(result, "svg", title="$a^$ </svg>")
    assert {*ODD, r"a\x1b\n\uffff", "$a^$ </svg>"} <= set(svg_texts(content))
    assert b"<script" not in content


def test_long_names_stay_apart_and_on_the_page():
    names = [f"{'pump room ' * 20}{train}{' fails to start' * 20}" for train in "AB"]
    sheet = drawn(weaklink.importance(series(dict.fromkeys(names, 0.1))), title="W" * 500)
    first, second = texts(sheet.figure.axes[0].get_yticklabels())
    assert ("A" in first, "B" in second) == (True, True)
    assert sheet.figure.axes[0].get_position().width > 0.15
    assert all(text.get_window_extent().x1 < sheet.figure.bbox.x1 for text in sheet.figure.texts)
    assert "shortened" in notes(sheet)


@pytest.mark.parametrize("form", ["png", "pdf"])
def test_characters_that_no_font_has_give_one_warning(form, monkeypatch):
    monkeypatch.setattr(lettering, "_families", lambda: ["STIXGeneral"])
    result = weaklink.importance(series({"冷却": 0.1, "泵": 0.1, "\u24b6": 0.1}))
    with pytest.warns(UserWarning) as given:
        plots.render(result, form)
    (only,) = given
    assert "no installed font has 3 of" in str(only.message)


def test_plots_can_share_a_page():
    pages = [plots.render(history([0.1, q]), "svg").decode() for q in (0.2, 0.3)]
    first, second = ids = [set(re.findall(r' id="(.*?)"', page)) for page in pages]
    assert first.isdisjoint(second)
    for page, own in zip(pages, ids, strict=True):
        assert set(re.findall(r'(?:href="|url\()#([\w-]+)', page)) == own != set()
        assert (page[:4], "<style" in page) == ("<svg", False)
        assert "viewBox" in page
        assert "sans-serif" in page


def test_files_repeat_in_any_thread_and_under_any_settings():
    result = history([0.1, 0.2])
    alone = [plots.render(result, form) for form in plots.FORMATS]
    with matplotlib.rc_context({"font.size": 30}), ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda form: plots.render(result, form), plots.FORMATS * 2))
        assert matplotlib.rcParams["font.size"] == 30
    assert together == alone * 2
    assert b"CreationDate" not in alone[2]


def test_what_has_no_plot_is_refused():
    with pytest.raises(weaklink.InputError, match="no plot of 'Analysis'"):
        plots.render(weaklink.analyze(single(reliability=0.5)), "svg")
    with pytest.raises(weaklink.InputError, match="png, svg or pdf"):
        plots.render(history([0.1]), "gif")
