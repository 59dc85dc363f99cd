"""Decoding, limits, and files that hold no readings."""

import gzip
import pickle
import random
import zipfile
from pathlib import Path

import pytest

from tandelta.analysis.readers import read_records
from tandelta.analysis.readers.text import MAX_BYTES, read_text
from tandelta.models.errors import InputError

TEXT = 'name = "Téflon, 5 µm"\nlength = "2 mm"\n'
HEADER = "sample,frequency_GHz,minimum_mm\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_is_the_same_however_it_was_saved(tmp_path, encoding, ending):
    path = tmp_path / "bench.toml"
    path.write_bytes(TEXT.replace("\n", ending).encode(encoding))
    assert read_text(path) == TEXT


def test_stray_byte_does_not_garble_the_rest(tmp_path):
    path = tmp_path / "notes.txt"
    path.write_bytes("ε′ é ü Ω ".encode() + b"\xb5m")
    assert read_text(path) == "ε′ é ü Ω µm"


def test_byte_order_mark_outranks_the_option(tmp_path):
    path = tmp_path / "notes.txt"
    path.write_text(TEXT, encoding="utf-16")
    assert read_text(path, encoding="gbk") == TEXT


@pytest.mark.parametrize(
    ("encoding", "message"),
    [("utf-8", "line 1, is not valid utf-8"), ("klingon", "`encoding"), ("hex", "`encoding")],
)
def test_wrong_encoding_is_refused(tmp_path, encoding, message):
    path = tmp_path / "notes.txt"
    path.write_text(TEXT, encoding="cp1252")
    with pytest.raises(InputError, match=message):
        read_text(path, encoding=encoding)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b" \r\n\r\n", "is empty"),
        (b"Dear Ann,\nthe readings follow.\n", "no table of readings"),
        (HEADER.encode(), "a header but no readings"),
        (random.Random(1).randbytes(5000), "binary|no table"),
        (bytes(5000), "binary"),
        (gzip.compress(HEADER.encode()), "gzip"),
        (b"SQLite format 3\0", "database"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), r"old \.xls"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b'{"eps": 2.1}', "run's readings"),
        (b"1," * 100_000, "a line of over"),
        (b"\n" * 2_000_001, "limit is 2,000,000 rows"),
        ((HEADER + "".join(f"A,{9 + i / 1e5},4\n" for i in range(20_001))).encode(), "20,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_file_without_usable_readings_is_refused(tmp_path, data, message):
    path = tmp_path / "readings.csv"
    path.write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_records(path)


def test_folder_missing_and_locked_files_are_named(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="is a folder"):
        read_records(tmp_path)
    with pytest.raises(InputError, match=r"absent\.csv does not exist"):
        read_records(tmp_path / "absent.csv")

    def locked(*_):
        raise PermissionError(13, "Permission denied")

    (tmp_path / "open.csv").touch()
    monkeypatch.setattr(Path, "open", locked)
    with pytest.raises(InputError, match="cannot be read: Permission denied"):
        read_records(tmp_path / "open.csv")


def test_oversized_file_is_refused_unopened(tmp_path, monkeypatch):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    monkeypatch.setattr(Path, "open", lambda *_: pytest.fail("opened"))
    with pytest.raises(InputError, match="limit is 100 MB"):
        read_records(path)


def test_archive_is_judged_by_its_unpacked_size(tmp_path, monkeypatch):
    path = tmp_path / "bomb.xlsx"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(2_000_000))
    monkeypatch.setattr("tandelta.analysis.readers.text.MAX_BYTES", 1_000_000)
    with pytest.raises(InputError, match="once unpacked, is too large"):
        read_records(path)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


@pytest.mark.parametrize("protocol", [0, 4])
def test_pickle_is_never_loaded(tmp_path, protocol):
    path, evidence = tmp_path / "sample.s2p", tmp_path / "unpickled"
    path.write_bytes(pickle.dumps(Trap(evidence), protocol) + b"\n# GHz S RI R 50\n")
    with pytest.raises(InputError):
        read_records(path)
    assert not evidence.exists()
