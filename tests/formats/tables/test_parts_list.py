import re
from math import exp
from pathlib import Path

import pytest

import weaklink
from tests.support import ROOT, close, refusal
from weaklink import WeaklinkWarning

BARE = {"time_unit": "h", "mission_time": 1000, "blocks": {"series": ["valve", "pump"]}}
FULL = BARE | {
    "parameters": {"lam": 1e-4},
    "components": {
        "valve": {"reliability": 0.5, "cost": 3},
        "pump": {"life": "weibull", "shape": 2, "scale": 1000, "mttr": 8},
    },
}
RELIABILITY = 0.99 * exp(-0.1)


def parts(text, name="p.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return {"with_files": [name]}


def fields(model, text, name="pump"):
    return dict(weaklink.load(model, **parts(text)).components[name].fields)


@pytest.mark.parametrize("model", [BARE, FULL])
@pytest.mark.parametrize(
    "text",
    [
        "name,life,rate,reliability\nvalve,,,0.99\npump,exponential,1e-4,\n",
        "Name;Plant 2\n;;;\nComponent;Life;Rate;Reliability\n"
        "valve;;-;99 %\npump ;Exponential;1,00E-04",
        "Tag\tMTTF (h)\tLife\tFailure Probability\n"
        "valve\tn/a\tfixed\t0,01\npump\t10 000\texponential",
        "ID,life,λ [FIT],Reliability (%)\nvalve,,,99\npump,exponential,100000,\n",
        'name,life,"Failure rate\n(per 10⁶ h)",Reliability %\nvalve,,,99%\npump,exponential,100,\n',
        "name,life,rate per million hours,unreliability (ppm)\n"
        "valve,,,1e4\npump,exponential,100,\n",
        "name,life,rate (1E-6/h),reliability\nValves\nvalve,,,1 - 0.01\npump,exponential,100,\n",
        "name,life,rate,reliability\nvalve,,,0.99\npump,exponential,100000 FIT,\n",
        "name|life|mean_hours|reliability\nvalve|||0.99\npump|exponential|10000 h|\n",
    ],
)
def test_ways_to_write_one_list(model, text):
    assert weaklink.analyze(model, **parts(text)).reliability == close(RELIABILITY)


def test_a_new_life_replaces_the_old_and_the_rest_stays():
    assert fields(FULL, "name,reliability,mttr\npump,0.9,\n") == {"reliability": "0.9", "mttr": "8"}
    text = "name,rate,life\npump,2 * lam,exponential\n"
    same = weaklink.load(FULL, set={"pump.life": "exponential", "pump.rate": "2 * lam"})
    assert fields(FULL, text) == same.components["pump"].fields
    assert fields(FULL, "name,shape\npump,3\n")["scale"] == "1000"


def test_the_order_is_file_then_lists_then_set():
    parts("name,reliability,cost\nvalve,0.6,1\npump,0.6,1\n", "a.csv")
    parts("name\treliability\nvalve\t0.7\npump\t0.7\n", "b.tsv")
    found = weaklink.analyze(FULL, with_files=["a.csv", "b.tsv"], set={"pump.reliability": 0.8})
    assert (found.reliability, found.cost) == (close(0.56), 2)
    assert weaklink.analyze(FULL, with_files=["b.tsv", "a.csv"]).reliability == close(0.36)


def test_groups_and_choices():
    text = (
        "name,life,rate,standby.1,standby.2,choices.A.reliability,choices.b.reliability,choice\n"
        "one,exponential,1e-3\ntwo,exponential,1e-3\npump,,,one,two\nvalve,,,,,0.5,0.25,b\n"
    )
    model = weaklink.load(BARE, **parts(text))
    assert weaklink.analyze(model).reliability == close(0.25 * 2 / exp(1), 1e-9)
    changed = fields(model, "name,reliability,choice\nvalve,0.75,A\n", "valve")
    assert changed["choices.A.reliability"] == "0.75"
    assert "no choice 'c'" in refusal(model, **parts("name,choices.c.cost\nvalve,1\n"))


def test_open_psa_with_further_files(write):
    gate = '<define-gate name="top"><or><event name="a"/><event name="b"/></or></define-gate>'
    events = (
        '<define-basic-event name="a"/>'
        '<define-basic-event name="b"><float value="0.5"/></define-basic-event>'
    )
    write("t.xml", f'<opsa-mef><define-fault-tree name="t">{gate}</define-fault-tree></opsa-mef>')
    write("d.xml", f"<opsa-mef><model-data>{events}</model-data></opsa-mef>")
    parts("Basic event,Failure probability\na,0.2\n")
    assert weaklink.analyze("t.xml", with_files=["p.csv", "d.xml"]).reliability == close(0.4)
    assert "d.xml: --with joins" in refusal(BARE, with_files=["p.csv", "d.xml"])


def test_a_bare_graph(write):
    write("n.csv", "from,to,name,copies\ns,u,duct,2\nu,t,,\n")
    ends = {"terminals": ["s", "t"]}
    full = parts("name,reliability\nduct,0.5\nt--u,0.9\nu,0.8\n")
    assert weaklink.analyze("n.csv", **ends, **full).reliability == close(0.75 * 0.72)
    some = parts("name,reliability\nduct,0.5\n")
    assert "n.csv:3: the link from 'u' to 't' has no" in refusal("n.csv", **ends, **some)
    found = weaklink.analyze("n.csv", **ends, **some, edge_reliability=0.1)
    assert found.reliability == close(0.075)
    assert weaklink.analyze("n.csv", **ends, **parts("name,reliability\nu,0.8")).reliability == 0.8


def test_a_vertex_by_its_label(write):
    write("n.gml", 'graph [ node [ id 0 label "Oslo" ] node [ id 1 ] edge [ source 0 target 1 ] ]')
    given = parts("name,reliability\nOslo,0.25")
    assert weaklink.analyze("n.gml", all_terminals=True, **given).reliability == 0.25


def test_results_of_a_revision_follow_the_lists_content(command):
    weaklink.commit(FULL, "plant")
    for chance in (0.9, 0.8, 0.9):
        found = weaklink.analyze("plant", **parts(f"name,reliability\npump,{chance}"))
        assert found.reliability == close(chance / 2)
    assert weaklink.analyze("plant").reliability == close(exp(-1) / 2)
    assert len(weaklink.results("plant").results) == 3
    assert command("commit plant --with p.csv --json").json["revision"] == 2
    Path("p.csv").unlink()
    assert weaklink.analyze("plant").reliability == close(0.45)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,reliability,Supplier\nvalve,0.99,Acme", "p.csv:1: column 'Supplier' is not a field"),
        ("name,reliability,Location\nvalve,0.99,Roof", "'Location' is not a field"),
        ("name,reliability,cost\nvalve,0.99,NaN", "column 'cost': 'NaN' is no value, so the cost"),
        ("ID,Name,reliability\n1,valve,0.99", "'ID' is not a field"),
        ("name,reliability\nvalve,0.99\npump2,x", "p.csv:3: .* no component 'pump2'.* mean 'pump'"),
        ("name,reliability\nvalve,0.99\nvalve,0.99", "p.csv:3: a row that is repeated"),
        (f"name,MTBF\nvalve,{-1000 / -0.01005033585350145}", "p.csv:2: .*exponential.* 'valve'"),
    ],
)
def test_warnings(text, words):
    with pytest.warns(WeaklinkWarning, match=words):
        assert weaklink.analyze(FULL, **parts(text)).reliability == close(0.99 / exp(1))


def test_a_unit_where_the_model_has_none():
    model = FULL | {"time_unit": ""}
    with pytest.warns(WeaklinkWarning, match="no time_unit.*'h'"):
        assert fields(model, "name,MTTR (hours)\npump,4")["mttr"] == "4"
    mixed = parts("name,MTTR (h),scale (years)\npump,4,2")
    assert "its unit is not known" in refusal(model, **mixed)
    found = fields(FULL | {"time_unit": "years"}, "name,life,FIT\npump,exponential,2")
    assert found["rate"] == "1.752e-5"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,life,rtae\npump,exponential,1", "p.csv:1: column 'rtae': .* mean 'rate'"),
        ("name,cost,Reliabilty\nvalve,1,0.9", "column 'Reliabilty': .* mean 'reliability'"),
        ("name,Reliability\nvalve,99", "p.csv:2: column 'Reliability': .* from 0 to 1"),
        ("name,Reliability (%)\nvalve,0.99", "p.csv:2: .* a percentage, .* or a fraction"),
        ("name,MTTR (km)\npump,2", "p.csv:1: .* is 'km', and the model's time_unit is 'h'"),
        ("name,mttr\npump,2 cycles", "p.csv:2: column 'mttr': its unit of time is 'cycle'"),
        ("name,rate (x10^6)\nvalve,2", "'x10\\^6' is not known as a unit"),
        ("name,rate per demand\nvalve,2", "'per demand' is not known as a unit"),
        ("name,rate,Unit\nvalve,2,FIT", "p.csv:2: column 'Unit': 'FIT' looks like the unit"),
        ("name,mttr,MTTR unit\nvalve,2,days", "column 'MTTR unit': 'days' looks like the unit"),
        ("name,rate\n[-],[FIT]\nvalve,2", "p.csv:2: column 'rate': 'FIT' looks like the unit"),
        ("name,rate (FIT)\nvalve,lam", "must be a plain number"),
        ("name,rate\npump,1e-3", "p.csv:2: column 'rate': 'pump' has a weibull life"),
        ("name,mean\nvalve,0.1", "p.csv:2: .* 'mean' but no 'life'"),
        ("name,life\nvalve,weibull", "p.csv:2: column 'life': .* takes 'shape'"),
        ("name,life,rate,MTBF\nvalve,exponential,1,2", "both 'rate' and 'mean'"),
        ("name,rate,reliability\nvalve,1,0.5", "both 'rate' and 'reliability'"),
        ("name,reliability,life,rate\nvalve,0.5,exponential,1", "both 'life' and 'reliability'"),
        ("name,MTTF,MTBF\nvalve,1,2", "it gives the mean, as 'MTTF' does"),
        ("name,cost\nvalve,1\nvalve,2", "p.csv:3: 'valve' has a row already, on line 2"),
        ("name,cost\nValve,1", "p.csv:2: column 'name': 'Valve' is spelt 'valve'"),
        ("name,cost\nvalve,1\n,2", "p.csv:3: .* values but no name"),
        ("name,cost\nvalve,$1\npump,2 €", "it mixes"),
        ("name;scale\npump;1,234", "p.csv:2: .* 1234 or 1.234: its comma"),
        ("name,scale\npump,1/2/2024", "is a date"),
        ("name,scale\npump,#N/A", "p.csv:2: column 'scale': .* not a number"),
        ("name,reliability\nvalve,99,5%", "99,5% is one number"),
        ("id,tag,cost\nvalve,pump,1", "both 'id' and 'tag' name components"),
        ("name,supplier\nvalve,Acme", "no column gives a field"),
        ("name,cost\n", "no rows"),
        ("thing,price\nvalve,1", "no column is headed 'name' or 'component'"),
        ("name,reliability\nvalve,0.99\npmup,0.5", "'pmup' is spelt 'pump'"),
    ],
)
def test_refusals(text, words):
    assert re.search(words, refusal(FULL, **parts(text)))


def test_a_failure_rate_is_not_a_gamma_lifes_rate():
    model = weaklink.load(FULL, set={"pump.life": "gamma"})
    assert fields(model, "name,rate\npump,2")["rate"] == "2"
    assert "not a failure rate" in refusal(model, **parts("name,failure rate\npump,2"))


def test_accents_match_however_they_are_composed():
    model = {"blocks": "Kühler"}
    assert fields(model, "name,reliability\nKu\u0308hler,0.5", "Kühler") == {"reliability": "0.5"}


def test_the_example():
    model = weaklink.load(ROOT / "examples/cooling-1.yaml", with_files=ROOT / "examples/parts.csv")
    assert float(model.components["pump-a"].fields["rate"]) == 2.1e-5


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("Failure rates in FIT\nname,rate\npump,100", 1, "in FIT"),
        ("Plant 2\n,FIT\nname,rate\npump,100", 2, "FIT"),
        ("Failures per 10^6 h\nname,lambda\npump,100", 1, "per 10^6 h"),
        ("Failures/million hours\nname,rate\npump,100", 1, "Failures/million hours"),
        ("All values x 10⁻⁶\nname,rate\npump,100", 1, "x 10⁻⁶"),
        ("name,rate\npump,100\n\nNote: rates in FPMH", 4, "FPMH"),
        ("name,rate\nElectronics (FIT),\npump,100", 2, "FIT"),
        ("name,rate,Notes\npump,100,FIT", 2, "FIT"),
        ("name,rate,,Rates are per year\npump,0.1", 1, "per year"),
        ("Rates, 1E-6/h\nname,rate\npump,100", 1, "1E-6/h"),
        ("Rates x 10-6\nname,rate\npump,100", 1, "x 10-6"),
        ("Chances in %\nname,failure probability\npump,0.5", 1, "%"),
        ("MTTR in days\nname,mttr\npump,2", 1, "in days"),
        ("MTBF in thousands of hours\nname,mtbf\npump,2", 1, "in thousands"),
    ],
)
def test_a_unit_in_a_remark_is_refused(text, line, words):
    assert f"p.csv:{line}: {words!r} may be the unit of" in refusal(FULL, **parts(text))


@pytest.mark.parametrize(
    "text",
    [
        "Failure rates in FIT\nname,life,rate (FIT)\npump,exponential,100000",
        "Failure rates in FIT\nname,life,rate\npump,exponential,100000 FIT",
        "Failure rates in FIT\nname,life,mttf\npump,exponential,10000",
        "Best fit for FIT-101, in a room at 80 %: per hour\nname,life,rate\npump,exponential,1e-4",
        "10-12-2026\nMission,1000\nTarget,1e-4\nname,life,rate\nE-6\npump,exponential,1e-4",
        "Inspected twice per year\nname,life,rate (1/h)\npump,exponential,1e-4",
        "At 90% confidence, area E5\nname,life,rate,reliability\npump,exponential,1e-4\nvalve,,,.5",
    ],
)
def test_a_remark_that_changes_no_number(text):
    assert weaklink.analyze(FULL, **parts(text)).reliability == close(0.5 * exp(-0.1))


def test_a_heading_goes_before_a_remark():
    text = "Converted from FIT\nname,life,rate (1/h)\npump,exponential,1e-4"
    with pytest.warns(WeaklinkWarning, match="p.csv:1: 'FIT' may be .* heading's unit was used"):
        assert fields(FULL, text)["rate"] == "0.0001"


def test_a_unit_in_the_title_of_a_workbook_or_an_edge_list():
    from openpyxl import Workbook

    book = Workbook()
    for row in (
        ["Outages in %"],
        ["name", "from", "to", "failure_probability"],
        ["pump", 1, 2, 0.5],
    ):
        book.active.append(row)
    book.save("p.xlsx")
    assert "p.xlsx:1: '%' may be the unit" in refusal(FULL, with_files=["p.xlsx"])
    assert "p.xlsx:1: '%' may be the unit" in refusal("p.xlsx", all_terminals=True)


@pytest.mark.parametrize("second", ["Name,Rate (FIT)", "Component,MTBF"])
def test_a_second_table_under_the_first(second):
    text = "Name,Rate\nvalve,1e-6\n\n{}\npump,2000"
    assert "p.csv:4: this is a second header" in refusal(BARE, **parts(text.format(second)))
    with pytest.warns(WeaklinkWarning):
        assert fields(BARE, text.format("Name,Rate"))["rate"] == "2000"


def test_a_row_of_units_is_named_once():
    assert refusal(FULL, **parts("name,rate\n,FIT\npump,100")).count("'FIT'") == 1
