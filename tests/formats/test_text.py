import os
import threading
from pathlib import Path

import pytest

from weaklink import InputError, WeaklinkWarning
from weaklink.formats import text
from weaklink.formats.text import decode, read_text


@pytest.mark.parametrize("words", ["Kühler,0.9\nb,1\n", "泵一,0.9\n阀,1\n"])
@pytest.mark.parametrize("mark", ["", "\ufeff", "\ufeff\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_every_encoding_gives_the_same_text(words, mark, encoding, end):
    assert decode((mark + words.replace("\n", end)).encode(encoding), "f") == words


def test_windows_1252_is_warned_of():
    with pytest.warns(WeaklinkWarning, match="Windows-1252"):
        assert decode("Kühler €\n\x1a".encode("cp1252"), "f") == "Kühler €\n"


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("Kühler\n".encode() + "Kühler\n".encode("cp1252"), "f:2: the file mixes two encodings"),
        (b"PK\x03\x04rest", "zip archive"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"{\\rtf1 blocks: a}", "rich text"),
        ("abc".encode("utf-16")[:-1], "not utf-16 text"),
        (b'<?xml version="1.0" encoding="nothing"?>', "'nothing' is unknown"),
    ],
)
def test_what_is_not_text(data, words):
    with pytest.raises(InputError, match=words):
        decode(data, "f")


def test_the_limit_on_size():
    with Path("big.yaml").open("wb") as file:
        file.truncate(text.MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 100 MB"):
        read_text("big.yaml")


@pytest.mark.parametrize(
    ("name", "words"), [(".", "directory"), (os.devnull, "device"), ("a\0b", "name of a file")]
)
def test_what_is_not_a_file(name, words):
    with pytest.raises(InputError, match=words):
        read_text(name)


@pytest.mark.skipif(os.name != "posix", reason="named pipes")
def test_a_pipe_is_read_within_the_limits(monkeypatch):
    def piped(content):
        writer = threading.Thread(target=Path("p").write_text, args=(content,))
        writer.start()
        try:
            return read_text("p")
        finally:
            writer.join()

    os.mkfifo("p")
    assert piped("blocks: a") == "blocks: a"
    monkeypatch.setattr(text, "MAX_BYTES", 5)
    with pytest.raises(InputError, match="larger than the limit"):
        piped("blocks: a")
    monkeypatch.setattr(text, "_PIPE_SECONDS", 0.01)
    with pytest.raises(InputError, match="empty"):
        read_text("p")
