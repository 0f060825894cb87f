"""Workbooks as other programs and people leave them."""

import datetime
import re
import zipfile

import openpyxl
import pytest

import weaklink
from tests.support import close, refusal
from weaklink import WeaklinkWarning

MODEL = {
    "time_unit": "h",
    "components": {x: {"life": "exponential", "rate": 1} for x in "ab"},
    "blocks": {"series": ["a", "b"]},
}


def save(rows, formats=(), hidden=""):
    sheet = (book := openpyxl.Workbook()).active
    for row in rows:
        sheet.append(row)
    for cell, form in dict(formats).items():
        sheet[cell].number_format = form
    for letter in hidden:
        sheet.column_dimensions[letter].hidden = True
    book.save("p.xlsx")
    return "p.xlsx"


def rewrite(change):
    with zipfile.ZipFile("p.xlsx") as given:
        parts = {name: change(name, given.read(name).decode()) for name in given.namelist()}
    with zipfile.ZipFile("p.xlsx", "w") as packed:
        for name, text in parts.items():
            if text is not None:
                packed.writestr(name, text)


def fields(name):
    return weaklink.load(MODEL, with_files=["p.xlsx"]).components[name].fields


@pytest.mark.parametrize(
    "formula", ["=SUM(A2:A4)", "=AVERAGE($A$2:$A$4)", "=SUBTOTAL(109,T[Hours])"]
)
@pytest.mark.parametrize("value", ["", "700"])
def test_a_total_under_life_data_is_no_failure(formula, value):
    save([["Hours"], [100], [200], [400], [formula]])
    rewrite(lambda _, text: re.sub(r"<v ?/>|<v></v>", f"<v>{value}</v>", text))
    with pytest.warns(WeaklinkWarning, match="p.xlsx:5: this row sums up"):
        assert weaklink.fit("p.xlsx", "exponential").failures == 3


def test_a_total_that_has_lost_its_formula_is_refused(write):
    with pytest.raises(weaklink.InputError, match="1300 is the sum"):
        weaklink.fit(write("d.csv", "Hours\n100\n300\n400\n500\n1300"))


def test_a_hidden_column_is_named():
    save([["name", "rate", "copies"], ["a", 2, 3]], hidden="C")
    with pytest.warns(WeaklinkWarning, match="hidden columns .* 'copies'"):
        assert fields("a")["copies"] == "3"


@pytest.mark.parametrize("form", ['"$"#,##0', "$0.00", "[$$-409]#,##0", "[$USD] 0", "£0"])
def test_costs_in_two_currencies_are_not_added(form):
    save([["name", "cost"], ["a", 2], ["b", 3]], {"B2": form, "B3": "#,##0.00 [$€-407]"})
    assert "it mixes" in refusal(MODEL, with_files=["p.xlsx"])
    save([["name", "cost"], ["a", 2], ["b", 3]], {"B2": form, "B3": form})
    assert weaklink.analyze(MODEL, 1, with_files=["p.xlsx"]).cost == 5


def test_a_number_format_gives_the_unit():
    rows = [["name", "rate", "mttr"], ["a", 2, datetime.timedelta(hours=36)], ["b", 0.876, 2]]
    save(rows, {"B2": '0 "FIT"', "B3": '0.0" /yr"', "C2": "[h]:mm", "C3": '0 "days"'})
    assert [(fields(x)["rate"], fields(x)["mttr"]) for x in "ab"] == [
        ("2e-9", "36"),
        ("0.0001", "48"),
    ]


def strict(_, text):
    text = text.replace(
        "schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"
    )
    return text.replace(
        "schemas.openxmlformats.org/officeDocument/2006/rel",
        "purl.oclc.org/ooxml/officeDocument/rel",
    )


@pytest.mark.parametrize(
    "change",
    [
        strict,
        lambda name, text: None if name == "xl/styles.xml" else text,
        lambda _, text: re.sub("<cellStyleXfs.*</cellStyleXfs>", "", text),
        lambda _, text: re.sub("<fonts.*</fonts>|<fills.*</fills>|<borders.*</borders>", "", text),
        lambda _, text: re.sub("<numFmts.*</numFmts>", "", text),
        lambda _, text: re.sub("<Override[^>]*sharedStrings[^>]*>", "", text),
    ],
)
def test_valid_workbooks_that_leave_things_out(change):
    save([["name", "rate"], ["a", 0.5]], {"B2": "0.00000"})
    rewrite(change)
    assert weaklink.analyze(MODEL, 1, with_files=["p.xlsx"]).hazard == close(1.5)


def test_a_text_that_is_missing_is_the_cause_given():
    save([["name", "rate"], ["a", 0.5]])
    rewrite(lambda _, text: re.sub('<c r="A2".*?</c>', '<c r="A2" t="s"><v>99</v></c>', text))
    assert "refers to a text that the file does not hold" in refusal(MODEL, with_files=["p.xlsx"])
