import math
import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

import weaklink
from tests.support import ROOT, close, refusal
from weaklink.formats.openpsa import read_open_psa

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
TOP = '<define-gate name="top"><event name="a"/></define-gate>'
EVENT = '<define-basic-event name="a"><float value="0.25"/></define-basic-event>'
DATA = f'<opsa-mef><model-data>{EVENT}</model-data><define-fault-tree name="t"/></opsa-mef>'


def root(*parts):
    return f"<opsa-mef {XI}>\n{''.join(parts)}</opsa-mef>"


def include(href, more=""):
    return f'<xi:include href="{href}" {more}/>\n'


def test_the_dialect_of_xfta(write):
    text = """<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE open-psa>
    <open-psa pure="true">
      <define-gate name="A.lost"><or><false/><and><true/><event name="A.p.down"/></and></or>
      </define-gate>
      <define-basic-event name="A.p.down">
        <exponential><parameter name="A.rate"/><mission-time/></exponential>
      </define-basic-event>
      <define-parameter name="A.rate"><float value="5.0e-003"/></define-parameter>
    </open-psa>"""
    result = weaklink.analyze(write("m.opsa", text), 100, top="A.lost")
    assert result.reliability == close(math.exp(-0.5))
    assert "uses <Dirac>" in refusal(write("m.opsa", text.replace("exponential", "Dirac")))


@pytest.mark.parametrize(
    ("element", "text"),
    [
        (include("d.xml", 'xpointer="xpointer(/opsa-mef/*)"'), DATA),
        (include("d.xml", 'xpointer="xpointer(/opsa-mef/model-data)"'), DATA),
        (include("d.xml", "xpointer=\"xpointer(/*/*/*[@name='a'])\""), DATA),
        (include("d.xml"), DATA),
        (include("./%64.xml", 'parse="xml"'), EVENT),
        ('<include xmlns="http://www.w3.org/2001/XInclude" href="d.xml"/>', DATA),
        (f'<define-fault-tree name="f" {XI}>{include("d.xml")}</define-fault-tree>', EVENT),
        ('<i:include xmlns:i="http://www.w3.org/2001/XInclude" href="d.xml"/>', DATA),
        ('<xi:include href="d.xml"><xi:fallback><label/></xi:fallback></xi:include>', DATA),
        (
            f'<define-basic-event name="a">{include("d.xml")}</define-basic-event>',
            '<float value="0.25"/>',
        ),
    ],
)
def test_ways_to_include(write, element, text):
    write("d.xml", text)
    assert weaklink.analyze(write("m.xml", root(TOP, element))).failure_probability == 0.25


def test_includes_nest_from_the_including_file_and_in_any_encoding(write):
    Path("parts").mkdir()
    write("parts/one.xml", root(include("two.xml")))
    write("two.xml", EVENT)
    Path("parts/two.xml").write_bytes(EVENT.replace("0.25", "0.5").encode("utf-16"))
    path = write("m.xml", root(TOP, include("parts/one.xml")))
    assert weaklink.analyze(path).failure_probability == 0.5
    write("parts/two.xml", "\n\n" + EVENT.replace("0.25", "2"))
    assert f"{Path('parts/two.xml')}:3: " in refusal(path)


@pytest.mark.parametrize(
    ("element", "words"),
    [
        (include("absent.xml"), "m.xml:2: <xi:include> of 'absent.xml' cannot be read"),
        (include("."), "there is no file"),
        (include("x" * 5000), "cannot be read"),
        (include("a%00b"), "there is no file"),
        (include("m.xml"), "makes a cycle: m.xml -> m.xml"),
        (include("loop.xml"), "cycle: m.xml -> loop.xml -> m.xml"),
        (include("empty.xml"), "m.xml:2: it is included here"),
        (include("cut.xml"), "cut.xml:2: not valid XML"),
        (include(""), "needs an href"),
        (include("d.xml#a"), "no '#'"),
        (include("d.xml", 'parse="text"'), 'only parse="xml"'),
        (include("d.xml", 'xml:base="parts/"'), "attribute 'xml:base'"),
        (f'<model-data xml:base="parts/">{include("d.xml")}</model-data>', "under an xml:base"),
        (include("d.xml", 'xpointer="element(/1/1)"'), "'element(/1/1)', which is not supported"),
        (include("d.xml", 'xpointer="xpointer(/model/*)"'), "finds nothing"),
        ('<xi:include href="absent.xml"><xi:fallback/></xi:include>', "fallback is never used"),
        ('<x:include href="d.xml"/>', "needs xmlns:x="),
        (include("d.xml") * 2, "already defined, at d.xml:1"),
    ],
)
def test_faults(write, element, words):
    for name, text in {
        "d": DATA,
        "loop": root(include("m.xml")),
        "empty": "",
        "cut": "\n<a>",
    }.items():
        write(f"{name}.xml", text)
    assert words in refusal(write("m.xml", root(element, TOP)))


def test_an_upload_includes_nothing(write):
    write("d.xml", DATA)
    files = [("upload", root(TOP, include("d.xml")))]
    assert "a" in read_open_psa(files).components
    with pytest.raises(weaklink.InputError, match=r"upload:2: <xi:include> of 'd.xml' is refused"):
        read_open_psa(files, may_include=False)


@pytest.fixture
def server():
    """The address of a server on loopback, which must be asked for nothing."""
    connections = []

    class Handler(BaseHTTPRequestHandler):
        def handle(self):
            connections.append(self.client_address)

    with HTTPServer(("127.0.0.1", 0), Handler) as listener:
        thread = threading.Thread(target=listener.serve_forever, args=(0.01,))
        thread.start()
        yield f"127.0.0.1:{listener.server_port}"
        listener.shutdown()
        thread.join()
    assert connections == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (root(TOP, include("http://HOST/d.xml")), "a URL is never opened"),
        (root(TOP, include(" HTTP://HOST/d.xml")), "a URL is never opened"),
        (root(TOP, include("%68ttp://HOST/d.xml")), "a URL is never opened"),
        (root(TOP, include("//HOST/d.xml")), "a URL is never opened"),
        (root(f'<model-data xml:base="http://HOST/">{include("d.xml")}</model-data>'), "xml:base"),
        ('<!DOCTYPE x [<!ENTITY e SYSTEM "http://HOST/e">]>' + root("&e;"), "entity 'e'"),
        ('<!DOCTYPE x [<!ENTITY % e SYSTEM "http://HOST/e"> %e;]>' + root(), "entity 'e'"),
        (
            '<!DOCTYPE x SYSTEM "http://HOST/x.dtd">' + root(TOP, EVENT.replace(".25", ".&e;5")),
            "m.xml:2: the XML entity 'e'",
        ),
    ],
)
def test_no_url_is_opened(write, server, text, words):
    assert words in refusal(write("m.xml", text.replace("HOST", server)))


def test_a_remote_dtd_or_schema_is_passed_over(write, server):
    text = (
        f'<!DOCTYPE opsa-mef SYSTEM "http://{server}/mef.dtd"><!-- R&D; -->'
        f'<opsa-mef xsi:noNamespaceSchemaLocation="http://{server}/mef.xsd">'
        f"<label>&lt;&#65;<![CDATA[&b;]]></label>{TOP}{EVENT}</opsa-mef>"
    )
    assert weaklink.load(write("m.xml", text)).description == "<A&b;"


def _entities():
    levels = (f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    return {"m": f'<!DOCTYPE x [<!ENTITY e0 "ha">{"".join(levels)}]>' + root("&e12;")}


BOMBS = {
    "entity 'e0'": _entities,
    "defaults are too many or too long": lambda: {
        "m": f'<!DOCTYPE x [<!ATTLIST a b CDATA "{"x" * 100_000}">]>' + root("<a/>" * 100_000)
    },
    "nest more than 100,000 deep": lambda: {"m": root("<not>" * 1_000_000)},
    "longer than 1,000 characters": lambda: {
        "m": root('<define-component name="c">' * 50_000, "</define-component>" * 50_000)
    },
    "more than 50,000 tags again": lambda: {
        "m" + "x" * n: root(include(f"m{'x' * (n + 1)}.xml") * 10 if n < 12 else "<a/>" * 1000)
        for n in range(13)
    },
    "more than 1,000,000 tags": lambda: {
        "m": root(include("d.xml")),
        "d": root('<a b="c"/>' * 1_000_000),
    },
    "more than 10,000 files": lambda: {"m": root(include("d.xml") * 10_001), "d": "<a/>"},
    "more than 50,000,000 bytes": lambda: {
        "m": root(include("d.xml") * 1000),
        "d": root(f"<label>{'x' * 5_000_000}</label>"),
    },
    "includes more than 40 deep": lambda: {
        "m" + "x" * n: root(include(f"m{'x' * (n + 1)}.xml")) for n in range(50)
    },
}


@pytest.mark.skipif(sys.platform != "linux", reason="ulimit -v is Linux's")
@pytest.mark.parametrize("words", BOMBS)
def test_bombs_are_refused_within_a_gigabyte(write, words):
    for name, text in BOMBS[words]().items():
        write(f"{name}.xml", text)
    done = subprocess.run(
        ["sh", "-c", 'ulimit -v 1000000; exec "$0" -m weaklink analyze m.xml', sys.executable],
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert words in done.stderr
