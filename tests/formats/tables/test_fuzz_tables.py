"""Whatever a file holds, reading it gives a result or an error that names the file."""

import io
import zipfile
from pathlib import Path

import openpyxl
from hypothesis import given
from hypothesis import strategies as st

import weaklink
from tests.formats.graphs.test_graphs import GML, GRAPHML
from tests.formats.tables.test_export_tables import RICH
from weaklink.errors import listening
from weaklink.formats.graphs.graphml_writing import graphml_text
from weaklink.formats.text import decode

MODEL = {
    "parameters": {"lam": 1e-3},
    "components": {"c": {"choices": {"x": {"reliability": 0.5}}}, "b": {"reliability": 0.5}},
    "blocks": {"series": ["a", "b", "c"]},
}
PARTS = "Title\nname,life,rate (1/h),Reliability (%),cost\na,exponential,1e-4,,$5\nb,,,99.5,\n"
EDGES = "from;to;name;life;rate;reliability;directed\n0;1;x;exponential;0,1;;\n1;2;;;;90%;yes\n"
HEADINGS = [
    *("life", "rate", "FIT", "MTBF (h)", "rate (1e-99/h)", "Reliability %", "reliability", "shape"),
    *("scale", "copies", "need", "choice", "choices.x.rate", "choices", "standby.1", "standby"),
    *("of.1.share", "of.", "switch", "location", "cost", "id", "", "never_fails", "loaded.life"),
]
CELLS = [
    *("", "", "", "0.5", "2", "1,234", "-1", "1e999999999999999999999", "9" * 5000, "5%", "8 h"),
    *(
        "exponential",
        "weibull",
        "mixture",
        "lam",
        "a",
        "b",
        "x",
        "all",
        "nan",
        "'=",
        "$1",
        "²",
        "٣",
    ),
]
PIECES = [*CELLS, *HEADINGS, *"\"',;\t\n\r[]<>/#&\0\ufeff{}\\", "&#", "sep=", "\\ud800", "graph"]


def mutated(text):
    def apply(edits):
        result = text
        for place, length, piece in edits:
            start = place % (len(result) + 1)
            result = result[:start] + piece + result[start + length :]
        return result

    edit = st.tuples(st.integers(0, 10_000), st.integers(0, 8), st.sampled_from(PIECES))
    return st.lists(edit, min_size=1, max_size=3).map(apply)


@st.composite
def tables(draw, headings, starts):
    more = draw(st.lists(st.sampled_from(HEADINGS), min_size=1, max_size=4, unique=True))
    cells = st.lists(st.sampled_from(CELLS), min_size=len(more), max_size=len(more))
    rows = [[headings, *more], *([start, *draw(cells)] for start in starts)]
    return "\n".join(map(";".join, rows))


def check(name, content, read):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    with listening(quietly=True):
        try:
            found = read()
        except weaklink.WeaklinkError as error:
            assert str(error).startswith((name, "model"))
        else:
            assert isinstance(found, weaklink.Model | weaklink.Fit)


def check_graph(name, text):
    check(name, text, lambda: weaklink.load(name, all_terminals=True, edge_reliability=0.5))


STARTS = [b"", b"\xff\xfe", b"\xef\xbb\xbf", b"a\0", b"\0\0\0a", b'<?xml encoding="']
CODECS = [b"", b'idna"', b'hex"', b'punycode"', b'unicode_escape"\\ud800', b'undefined"', b'cp037"']


@given(st.sampled_from(STARTS), st.sampled_from(CODECS), st.binary(max_size=30))
def test_the_decoder(start, codec, rest):
    with listening(quietly=True):
        try:
            text = decode(start + codec + rest, "f")
        except weaklink.InputError as error:
            assert str(error).startswith("f:")
        else:
            assert set(text.encode()).isdisjoint(b"\0\r")


@given(mutated(PARTS) | tables("name", ["a", "b", "c"]) | tables("name", ["c"]))
def test_parts_lists(text):
    check("p.csv", text, lambda: weaklink.load(MODEL, with_files=["p.csv"]))


@given(mutated(EDGES) | tables("from;to", ["s;u", "u;t"]))
def test_edge_lists(text):
    check_graph("n.csv", text)


@given(mutated("Rig 2\nTime (h),failed,count\n120.5,1,2\n300,0,1\n") | st.binary(max_size=20))
def test_test_data(content):
    check("d.csv", content, lambda: weaklink.fit("d.csv", "exponential"))


@given(mutated(GML))
def test_gml(text):
    check_graph("n.gml", text)


with listening(quietly=True):
    EXPORTED = graphml_text(weaklink.load(RICH))


@given(mutated(GRAPHML) | mutated(EXPORTED))
def test_graphml(text):
    check_graph("n.graphml", text)


def workbook_parts():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["name", "reliability"], ["a", 0.5], ["b"]):
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.save(content)
    with zipfile.ZipFile(content) as packed:
        return {
            name: packed.read(name).decode() for name in packed.namelist() if "xl/t" not in name
        }


BOOK, SHEET = workbook_parts(), "xl/worksheets/sheet1.xml"


@given(mutated(BOOK[SHEET]), st.sampled_from([None, None, None, 100, -10]))
def test_workbooks(sheet, end):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as packed:
        for name, text in (BOOK | {SHEET: sheet}).items():
            packed.writestr(name, text)
    check("p.xlsx", content.getvalue()[:end], lambda: weaklink.load(MODEL, with_files=["p.xlsx"]))
