"""Quantities, part numbers, --column, and a parts list as the model."""

import re
from pathlib import Path

import pytest

import weaklink
from tests.support import close, exponential, refusal
from weaklink.errors import listening

ROWS = [["resistor", "30", "0.5"], ["capacitor", "20", "4.25"], ["regulator", "1", "100"]]
MEAN = 1e9 / 200


def mean_life(source, **options):
    with listening(quietly=True):
        return weaklink.life(source, **options).mttf


def table(header, rows=ROWS):
    Path("bom.csv").write_text(
        "\n".join(",".join(row) for row in [header.split(","), *rows]), encoding="utf-8"
    )
    return "bom.csv"


@pytest.mark.parametrize(
    "header",
    [
        "Item,Qty,Failure rate (FIT)",
        "PART NUMBER,QUANTITY,FIT",
        "Description,Qty.,λ [FIT]",
        "Component,No. off,FIT each",
        "Part type,Qty per board,Failure rate per unit (FIT)",
        "Bauteil,Anzahl,lambda (1e-9/h)",
        "Name,Count,Failures per 10^9 hours",
    ],
)
def test_a_parts_count_alone_and_with_a_model(header):
    assert mean_life(table(header)) == close(MEAN, 1e-9)
    model = {"time_unit": "years", "blocks": {"series": [row[0] for row in ROWS]}}
    assert mean_life(model, with_files=["bom.csv"]) == close(MEAN / 8760, 1e-9)


@pytest.mark.parametrize(
    ("separator", "encoding"), [(";", "cp1252"), ("\t", "utf-16"), (";", "utf-8-sig")]
)
def test_as_a_spreadsheet_saves_it(separator, encoding):
    lines = [
        "Stückliste",
        "",
        "ITEM;QTY;FAILURE RATE (FIT)",
        *(";".join(x).replace(".", ",") + "\n;;" for x in ROWS),
    ]
    Path("bom.csv").write_bytes("\r\n".join(lines).replace(";", separator).encode(encoding))
    assert mean_life("bom.csv") == close(MEAN, 1e-9)


def test_the_result_says_what_it_assumes(command):
    done = command(f"life {table('Item,Qty,FIT')}")
    assert "parts-count prediction" in done.out and "parts-count prediction" in done.err


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Item,Qty,FIT", [*ROWS, ["Total", "51", "104.75"]]),
        ("Item,Qty,FIT", [*ROWS, ["not fitted", "0", "9"], ["Passives", "", ""]]),
        ("Item,Qty,FIT", [["resistor", "10", "5"], ["resistor", "10", "5"], ["ic", "1", "100"]]),
        (
            "Item,Description,Qty,FIT,FIT (total)",
            [[str(n), *x, "1"] for n, x in enumerate(ROWS, 1)],
        ),
        ("Designator,FIT", [['"R1, R2, R5-R7"', "20"], ["U1", "100"]]),
        ("Item,Qty,MTBF", [["a", "2", "2e7 h"], ["b", "1", "1e7 hours"]]),
    ],
)
def test_totals_repeats_and_designators(header, rows):
    assert mean_life(table(header, rows)) == close(MEAN, 1e-9)


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("Item,Ilosc,FIT", ROWS, "may be the quantity.*--column quantity=Ilosc"),
        ("Item,Qty,FIT,pi Q", [[*x, "2.5"] for x in ROWS], "may be a factor"),
        ("Item,Qty,FIT", [*ROWS, ["glue", "A/R", "1"]], "quantity of 'glue' is 'A/R'"),
        ("Item,Qty,FIT", [*ROWS, ["diode", "", "1"]], "quantity of 'diode' is empty"),
        ("Item,Qty,FIT", [*ROWS, ["diode", "2", ""]], "'diode' has no probability"),
        ("Item,Qty,FIT", [*ROWS, ["", "51", "104.75"]], "Is it a total"),
    ],
)
def test_what_would_make_the_count_wrong_is_refused(header, rows, words):
    assert re.search(words, refusal(table(header, rows)))


def test_column_names_any_heading_and_keeps_its_unit(command):
    table("Teil,Ilosc,Ausfälle pro Mrd. (FIT),rate", [[*x, "7"] for x in ROWS])
    chosen = "--column name=Teil --column quantity=ilosc --column 'rate=Ausfälle pro Mrd.'"
    assert command(f"life bom.csv {chosen} --json").json["mttf"] == close(MEAN, 1e-9)
    table("Teil,Ilosc,Storingen per year")
    column = {"name": "Teil", "ignore": "Ilosc", "rate": "Storingen per year"}
    assert mean_life("bom.csv", column=column) == close(1 / 104.75, 1e-9)
    assert "Did you mean 'Teil'" in refusal("bom.csv", column=column | {"name": "Tiel"})
    assert "'rat' is not a field" in refusal("bom.csv", column={"rat": "Teil"})


def test_column_for_an_edge_list(write):
    file = write("n.csv", "von,nach,p\na,b,0.5\nb,c,0.5")
    column = {"from": "von", "to": "nach", "reliability": "p"}
    assert weaklink.analyze(file, column=column, terminals=["a", "c"]).reliability == 0.25


PAIR = {
    "time_unit": "h",
    "components": {
        name: exponential(1e-9, part=part)
        for name, part in (("a", "P-1"), ("b", "P-1"), ("c", "007"))
    },
    "blocks": {"series": ["a", "b", "c"]},
}


@pytest.mark.parametrize(
    "text",
    [
        "Part number,rate\nP-1,1\n007,2",
        "P/N,Description,Qty,rate\nP-1,Pump,2,1\n007,Valve,2,1\nZ,Other,1,1",
        "Name,MPN,rate\nPump,P-1,1\nValve,007,2",
        "Item,rate\nP-1,1\n007,2",
    ],
)
def test_a_list_by_part_number_reaches_every_component_of_that_part(write, text):
    assert mean_life(PAIR, with_files=[write("p.csv", text)]) == close(0.25, 1e-9)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Part number,rate\nX,1", "no row names a component"),
        ("Part number,rate\nP-1,1\n7,2", "'7' is spelt '007'"),
        ("Part number,Qty,rate\nP-1,5,1", "the quantity is 5"),
        ("name,Qty\na,2\na,2", "has a row already"),
        ("name,Qty\na,0", "whole number from 1"),
        ("name,cost,PFD\na,1,0.5", "may be the failure_probability"),
        ("name,cost,Failure rate observed\na,1,0.5", "may be the rate"),
        ("name,rate,Qty needed\na,1,2", "may be the quantity"),
    ],
)
def test_a_row_or_a_column_that_matters_is_never_just_warned_of(write, text, words):
    assert words in refusal(PAIR, with_files=[write("p.csv", text)])


@pytest.mark.parametrize(
    "text", ['name,MTTR (h),scale\na,"0,5",50.000', "name\tMTTR (h)\tscale\na\t0,5\t50.000"]
)
def test_decimal_commas_in_one_column_make_a_point_in_another_a_mark_of_thousands(write, text):
    model = {"time_unit": "h", "components": {"a": {"life": "weibull", "shape": 2}}, "blocks": "a"}
    assert (
        weaklink.load(model, with_files=[write("p.csv", text)]).components["a"].fields["scale"]
        == "50000"
    )


def test_a_kept_result_is_for_the_model_that_was_analysed(write, command):
    network = {"terminals": ["s", "t"], "edges": [["s", "hub", "a"], ["hub", "t"]]}
    weaklink.commit({"components": {"a": {"reliability": 0.9}}, "network": network}, "d")
    write(
        "good.csv",
        "name,choices.good.reliability,choices.cheap.reliability\nhub,0.99,0.5\nghost,1,1",
    )
    write("same.csv", "name,choices.good.reliability,choices.cheap.reliability\nhub,0.99,0.5")
    write("cheap.csv", "name,choices.cheap.reliability,choices.good.reliability\nhub,0.5,0.99")
    runs = [command(f"analyze d --with {name}.csv --json") for name in ("good", "same", "cheap")]
    assert [(run.json["reliability"], "ghost" in run.err) for run in runs] == [
        (0.891, True),
        (0.891, False),
        (0.45, False),
    ]
    assert [kept.warnings for kept in weaklink.results("d").results] == [[], []]


def listed(text):
    Path("bom.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
    return "bom.csv"


@pytest.mark.parametrize(
    ("text", "fit"),
    [
        ("Part,FIT / R,20 / C,20 / Total,40 / MTBF,25000000", 40),
        *((f"Part,FIT / R,20 / C,20 / {x},40", 40) for x in ("System", "Σ", "System failure rate")),
        ("Part,MTBF (h) / R,5e7 / C,5e7 / System,2.5e7", 40),
        ("Part,Qty,FIT / R,10,2 / C,5,4 / Total passives,,40 / U,1,60", 100),
        ("Part,Qty,FIT / R,10,2 / Total pressure sensor,1,300 / C,5,4 / Sum amplifier,1,60", 400),
        *((f"Designator,FIT / {x},2 / C1,20", 40) for x in ("R1-10", "R1 to R10", "R[1-10]")),
        ("Part,FIT / LM317-500,20 / R1~R10,2", 40),
        ("Name,RefDes,FIT / Resistor,R1-R10,2 / Cap,C1,20", 40),
        ("Part,Qty,FIT,DNP / R,10,2, / C,5,4, / U,1,100,x", 40),
        ("Part,Qty,FIT,Fitted / R,10 pcs,2,yes / C,5 ea,4,yes / U,1,100,no", 40),
        ("Part,Qty,Base failure rate (FIT),Failure rate (FIT) / R,10,1,2 / C,5,1,4", 40),
        ("Part,Qty,FIT,Unit price,Cost,MDT (h) / R,10,2,1,10,3 / C,5,4,1,5,4", 40),
        ("Part No.,Stück,AFR (%) / R,10,0.003504", 40),
        ("Part,AFR / R,0.03504%", 40),
        ("Part,FIT,AFR / R,40,0.035%", 40),
        ("Reference,FIT / R1/R2/R3/R4,10", 40),
        ("Part,Failure rate (%/year) / R,0.03504%", 40),
    ],
)
def test_what_is_a_part_and_how_many(text, fit):
    with listening(quietly=True):
        found = weaklink.life(listed(text))
    assert found.mttf * (8760 if found.time_unit == "year" else 1) == close(1e9 / fit, 1e-9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Part,FIT / a,1 / b,2 / c,4 / d,9 / Controller,16", "is the sum of the rows above"),
        ("Part,FIT / Resistor (x10),2", "may be several parts"),
        ("Part,Used,FIT / R,10,5 / C,20,2.5", "may be the quantity"),
        ("Bauteil,Anzahl,Ausfallrate [FIT] / R,10,5", "--column 'rate=Ausfallrate [FIT]'"),
        ("Part,Qty,Total failure rate (FIT) / R,10,50", "all the row's units together"),
        ("Part,Availability,Redundancy / a,99.9%,1+1", "may give redundancy"),
        ("Part,MTBF (years),MTTR / a,10,4", "it has no unit"),
        ("Part,Base failure rate (FIT),Adjusted failure rate (FIT) / R,1,2", "may be the rate"),
        ("Level,Part,Qty,FIT / 1,PSU,1,40 / 2,R,10,2 / 2,C,5,4", "several levels"),
        ("Part,Qty,Total qty,FIT / R,5,10,2 / C,5,5,4", "it differs from 'Qty'"),
    ],
)
def test_a_list_that_could_be_misread_is_refused(text, cause):
    with listening(quietly=True):
        assert cause in refusal(listed(text))


def test_a_row_for_several_names_or_a_revised_part():
    parts = {name: exponential(1e-6, part="P-200") for name in ("p1", "p2")}
    model = {"time_unit": "h", "components": parts, "blocks": {"series": ["p1", "p2"]}}
    assert mean_life(model, with_files=[listed('Tag,FIT / "p1, p2",10000')]) == close(5e4, 1e-9)
    revised = listed("Part number,FIT / P-200 Rev B,10000")
    assert "is spelt 'P-200'" in refusal(model, with_files=[revised])


def test_a_multiplier_in_a_chosen_heading_is_never_dropped():
    bom = listed("Item,Rate of it x 1e-6 (1/h) / R,5")
    assert "'x 1e-6'" in refusal(bom, column={"rate": "Rate of it x 1e-6 (1/h)"})
