import pytest
from hypothesis import given
from hypothesis import strategies as st

from simsuite.core.errors import InputError
from simsuite.core.reading import Reading
from simsuite.formats.delimited import read_delimited
from simsuite.formats.safe_text import csv_field, file_name, terminal_text
from simsuite.formats.values import AmbiguousNumberError, parse_number


def read(tmp_path, content):
    (tmp_path / "in.csv").write_bytes(content)
    return read_delimited(tmp_path / "in.csv", Reading())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("row", ["{},{}", "{};{}", "{}\t{}", '"{}", "{}"'])
def test_encodings_line_ends_and_separators_read_alike(tmp_path, encoding, newline, row):
    text = newline.join([row.format("Région", "n"), "", row.format("Zürich", "12")])
    rows = read(tmp_path, text.encode(encoding)).rows
    assert rows == [(1, ["Région", "n"]), (3, ["Zürich", "12"])]


@pytest.mark.parametrize(
    ("content", "said"),
    [(b"", "empty"), (b" \n,,\n", "empty"), (bytes(range(256)), "binary"), (b"\xff\xfea", "cut")],
)
def test_what_is_no_table_is_refused(tmp_path, content, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1,234,567", "usual", 1234567),
        ("12,34,567", "usual", 1234567),
        ("1.234,5", "usual", 1234.5),
        ("1\u00a0234,5", "usual", 1234.5),
        ("0,125", "unknown", 0.125),
        ("1,234", ".", 1234),
        ("1,234", ",", 1.234),
        ("1.234", ",", 1234),
        ("7 %", "usual", 0.07),
        ("\u22121,5E-3", "usual", -0.0015),
        ("1,2,3", "usual", "1,2,3"),
        ("1e999", "usual", "1e999"),
    ],
)
def test_numbers_as_people_write_them(text, mark, value):
    assert parse_number(text, mark) == value


@pytest.mark.parametrize(("text", "mark"), [("1,234", "usual"), ("1.234", "unknown")])
def test_a_number_that_could_be_either_is_not_guessed(text, mark):
    with pytest.raises(AmbiguousNumberError):
        parse_number(text, mark)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_number_reads_back_with_either_decimal_mark(number):
    assert parse_number(repr(number), ".") == number
    assert parse_number(repr(number).replace(".", ","), ",") == number


@given(st.text() | st.sampled_from(["../x", "CON", "nul.txt", "=1+1", " @x", "a.", "\x1b[31m"]))
def test_text_stays_text(text):
    name = file_name(text)
    assert not set(name) & set('/\\:*?"<>|\0')
    assert not name.startswith(".")
    assert not name.endswith((".", " "))
    assert name.partition(".")[0].upper() not in ("CON", "NUL")
    assert not csv_field(text).strip('" ').startswith(("=", "@")) or text.startswith('"')
    assert "\x1b" not in terminal_text(text)
