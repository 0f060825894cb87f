from pathlib import Path

import pytest

from weaklink import InputError, WeaklinkWarning
from weaklink.formats.tables.table import read_table
from weaklink.model.draft import Faults


def read(text, encoding="utf-8"):
    Path("d.csv").write_bytes(text.encode(encoding))
    return read_table("d.csv", ["time", "name"])


def times(text):
    faults = Faults()
    numerals = read(text).numerals("time", faults)
    faults.raise_any()
    return numerals


def column(cells, separator=";"):
    return f"time{separator}x\n" + "".join(f"{cell}{separator}a\n" for cell in cells)


@pytest.mark.parametrize(
    "text",
    [
        "time,part no\n1.5,a\n20,b\n",
        "time;part no\r\n1,5;a\r\n20;b",
        "time\tpart no\n1,5\ta\n20\tb\n",
        'time,part no\n"1,5",a\n20,b\n',
        '\ufeff TIME , "Part-No" \n 1.5 , a\n20, "b" \n',
        "sep=|\ntime|part_no\n1.5|a\n20|b\n",
        'Rig 2, 12" bore, "May\n;;\nTime;Part  No;\n;;\n1,5;a;\n\n20;b;\n;;\n',
        "time,part no\n1.5,a,\n20,b,\n",
        "part no,time\na,1.5\nb,20\n",
    ],
)
def test_ways_to_write_one_table(text):
    assert (times(text), read(text).texts("part_no")) == (["1.5", "20"], ["a", "b"])


def test_utf_16():
    assert read("name\tx\npümp\t1\n", "utf-16").texts("name") == ["pümp"]


def test_rows_know_their_lines_and_have_every_cell():
    table = read('Title\n\nname,note\na,"two\nlines"\n\nb\n')
    assert table.rows == [(4, ["a", "two\nlines"]), (7, ["b", ""])]
    assert (table.place(), table.place(1)) == ("d.csv:3", "d.csv:7")


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234", "0,5"], ["1.234", "0.5"]),
        (["1.234", "0.5"], ["1.234", "0.5"]),
        (["1,234", "2,000.5"], ["1234", "2000.5"]),
        (["1.234", "1.000.000"], ["1234", "1000000"]),
        (["1.234", "2.000,5", "3,125"], ["1234", "2000.5", "3.125"]),
        (["1 234,5", "1\u00a0000", "2'000.25"], ["1234.5", "1000", "2000.25"]),
        (["1,00E-04", "0,999", "1234,567"], ["1.00E-04", "0.999", "1234.567"]),
        (["2 * lam", "1,2,3", "12 34", ""], ["2 * lam", "1,2,3", "12 34", ""]),
    ],
)
def test_numbers_are_read_as_their_column_shows(cells, expected):
    assert times(column(cells)) == expected


def test_a_point_between_commas_is_decimal():
    assert times(column(["1.234", "800"], ",")) == ["1.234", "800"]


@pytest.mark.parametrize(
    "text",
    [
        column(["1,234", "800"]),
        column(["1.234"]),
        column(["1.234", "0,5"]),
        column(["1,234", "0.5"]),
        column(["1,234", "0.5", "0,5"]),
        column(["1.234", "800"], "\t"),
        column(['"1,234"'], ","),
        "time\n1.234\n800\n",
    ],
)
def test_an_ambiguous_number_is_refused(text):
    with pytest.raises(InputError, match=r"d.csv:2: the time '1.234' could mean 1234 or 1\.234"):
        times(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time\n12\n13,5\n", "d.csv:3: .* If 13,5 is one number"),
        ("time\n12,5\n13,5\n", "d.csv:2: .* If 12,5 is one number"),
        ("time,\n1,200\n", "d.csv:2: .* If 1,200 is one number"),
        ("time,failed,note\n9,1,\n12,0,1,\n", "d.csv:3: .* If 12,0 is one number"),
        ("time;x\n1;2;3\n", "d.csv:2: the row has '3' beyond the last heading"),
        ("time,Time\n1,2\n", "d.csv:1: there is more than one column 'time'"),
        ('time,x\n1,a\n2,"b\n3,c\n', "d.csv:3: a cell opens with a quotation mark"),
        ("12\n13\n", "d.csv:1: there is no header"),
        ("Title\nHours,x\n1,2\n", "d.csv:2: no column is headed 'time' or 'name'.* 'Hours', 'x'"),
        (",,\n", "d.csv: no column is headed"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time\n1.234\n2.500\n", "d.csv:2: .* read as a decimal point"),
        ("time\n1.234\n\n2.5\n", "d.csv:3: the time is empty"),
        ("7\ntime\n1.234\n2.5\n", "d.csv:1: .* above the header"),
    ],
)
def test_a_doubtful_reading_is_warned_of(text, words):
    with pytest.warns(WeaklinkWarning, match=words):
        assert list(map(float, times(text))) == [1.234, 2.5]
