import datetime
import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

import weaklink
from tests.support import close, refusal
from weaklink import InputError, WeaklinkWarning

MODEL = {"time_unit": "h", "blocks": {"series": ["1", "pump"]}}
ROWS = [["Name", "Reliability"], [1.0, 0.5], ["pump", 0.9]]
SHEET = "xl/worksheets/sheet1.xml"
WITH = {"with_files": ["p.xlsx"]}


def save(rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save("p.xlsx")


def rewrite(part, old, new):
    given = zipfile.ZipFile(io.BytesIO(Path("p.xlsx").read_bytes()))
    with zipfile.ZipFile("p.xlsx", "w", zipfile.ZIP_DEFLATED) as packed:
        for name in given.namelist():
            text = given.read(name).decode()
            if name == part:
                text, count = re.subn(old, lambda _: new, text, count=1)
                assert count
            packed.writestr(name, text)


def formatted(cell, form):
    return lambda sheet: setattr(sheet[cell], "number_format", form)


def reliability(name="p.xlsx"):
    return weaklink.analyze(MODEL, with_files=[name]).reliability


def test_titles_gaps_and_a_wrong_stated_size():
    rows = [["Parts of plant 2"], [], *([None, *row] for row in ROWS)]
    save(rows, lambda sheet: sheet.merge_cells("A1:C1"))
    rewrite(SHEET, '<dimension ref="[^"]*"', '<dimension ref="A1:A1"')
    assert reliability() == close(0.45)


@pytest.mark.parametrize("heading", ["Reliability", "Reliability (%)"])
@pytest.mark.parametrize(("value", "form"), [(0.995, "0%"), (99.5, '0.0"%"'), ("99,5 %", "@")])
def test_percentages(heading, value, form):
    save([["Name", heading], ["1", "50%"], ["pump", value]], formatted("B3", form))
    assert reliability() == close(0.4975)


def test_an_edge_list_and_test_data():
    save([["From", "To", "Reliability", "Laid"], [1, 2.0, 0.5, datetime.date(2020, 1, 1)]])
    assert weaklink.analyze("p.xlsx", terminals=[1, 2]).reliability == 0.5
    save([["Time (h)", "Failed"], [1.234, True], [800, False]])
    assert weaklink.fit("p.xlsx", "exponential", confidence=0.5).mttf == close(801.234)


def test_a_name_with_leading_zeros():
    save([["name", "reliability"], [7, 0.5]], formatted("A2", "000"))
    assert weaklink.analyze({"blocks": "007"}, **WITH).reliability == 0.5


def test_a_cell_merged_downwards_holds_for_each_row():
    save([*ROWS[:2], ["pump"]], lambda sheet: sheet.merge_cells("B2:B3"))
    assert reliability() == 0.25


def test_a_hidden_row_is_read_with_a_warning():
    save(ROWS, lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True))
    with pytest.warns(WeaklinkWarning, match="p.xlsx:3: this row is hidden"):
        assert reliability() == close(0.45)


def test_a_formula_needs_its_value():
    save([*ROWS[:2], ["pump", "=1-0.1"]])
    words = "p.xlsx:3: column 'Reliability': its formula has not been calculated"
    assert words in refusal(MODEL, **WITH)
    rewrite(SHEET, r"<v ?/>|<v></v>", "<v>0</v>")
    assert words in refusal(MODEL, **WITH)
    rewrite(SHEET, "</f><v>0</v>", "</f><v>0.9</v>")
    assert reliability() == close(0.45)


@pytest.mark.parametrize(
    ("value", "form", "words"),
    [
        ("#DIV/0!", "General", "the cell holds the error '#DIV/0!'"),
        (datetime.date(2024, 5, 1), "d-mmm", "the cell is the date or time 2024-05-01"),
        (2, '0 "km"', "its unit of time is 'km'"),
        (2, '0 "shifts"', "the cell's format shows 'shifts'"),
    ],
)
def test_cells_that_are_no_plain_number(value, form, words):
    save([[*ROWS[0], "MTTR"], ROWS[1], [*ROWS[2], value]], formatted("C3", form))
    assert f"p.xlsx:3: column 'MTTR': {words}" in refusal(MODEL, **WITH)


def test_several_sheets():
    def add(rows, state="visible"):
        def change(sheet):
            other = sheet.parent.create_sheet("Old data", 0)
            for row in rows:
                other.append(row)
            other.sheet_state, sheet.parent.active = state, 1

        save(ROWS, change)

    add([["Read me"]])
    with pytest.warns(WeaklinkWarning, match="'Sheet' was read, and not 'Old data'"):
        assert reliability() == close(0.45)
    add([*ROWS[:2], ["pump", 0.5]])
    assert "Name one, as in p.xlsx#Old data" in refusal(MODEL, **WITH)
    assert reliability("p.xlsx#old data") == 0.25
    assert "no sheet 'New'" in refusal(MODEL, with_files=["p.xlsx#New"])
    add([*ROWS[:2], ["pump", 0.5]], "hidden")
    assert reliability() == close(0.45)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("<worksheet", '<!DOCTYPE a [<!ENTITY a "aaaa">]><worksheet', "DOCTYPE"),
        ("<sheetData>", "<a/>" * 300_001 + "<sheetData>", "over the limit"),
        ('<row r="3"', '<row r="2000000000"', "out of order"),
        ('<row r="3"', '<row r="1"', "out of order"),
        ("</sheetData>", "", "not a workbook that can be read"),
    ],
    ids=["entities", "elements", "far row", "order", "cut"],
)
def test_a_hostile_or_damaged_workbook(old, new, words):
    save(ROWS)
    rewrite(SHEET, old, new)
    assert words in refusal(MODEL, **WITH)


def test_a_zip_bomb():
    save(ROWS)
    with (
        zipfile.ZipFile("p.xlsx", "a", zipfile.ZIP_DEFLATED, compresslevel=1) as packed,
        packed.open("xl/more.xml", "w") as part,
    ):
        for _ in range(101):
            part.write(b" " * 10**6)
    assert "unpacks to more than the limit of 100 MB" in refusal(MODEL, **WITH)


def test_other_spreadsheets_are_refused():
    Path("p.xls").write_bytes(bytes.fromhex("d0cf11e0a1b11ae1") + bytes(100))
    assert "old Excel workbook" in refusal(MODEL, with_files=["p.xls"])
    with zipfile.ZipFile("p.ods", "w") as packed:
        packed.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    with pytest.raises(InputError, match=r"such as \.ods, save it as"):
        weaklink.fit("p.ods")
