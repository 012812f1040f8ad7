import pytest
from hypothesis import given
from hypothesis import strategies as st

from simsuite.core.errors import InputError
from simsuite.core.reading import Reading
from simsuite.formats.delimited import read_delimited
from simsuite.formats.safe_text import csv_field, file_name, terminal_text
from simsuite.formats.values import AmbiguousNumberError, parse_number, parse_switch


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


@given(
    st.text()
    | st.sampled_from(["../x", "CON", "conout$", "nul.txt", "=1+1", " @x", "a.", "\x1b[31m"])
)
def test_text_stays_text(text):
    name = file_name(text)
    assert not set(name) & set('/\\:*?"<>|\0')
    assert not name.startswith(".")
    assert not name.endswith((".", " "))
    assert name.partition(".")[0].upper() not in ("CON", "CONOUT$", "NUL")
    assert not csv_field(text).strip('" ').startswith(("=", "@")) or text.startswith('"')
    assert "\x1b" not in terminal_text(text)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "São Tomé"),
        ("cp1252", "L’Haÿ – Œuvre"),
        ("cp1250", "Białystok"),
        ("mac_roman", "Région"),
        ("cp850", "Zürich"),
        ("cp1251", "Московская область"),
        ("cp932", "東京都の病院"),
        ("gbk", "北京市"),
        ("cp949", "서울특별시"),
    ],
)
def test_a_code_page_is_guessed_and_the_guess_is_shown(tmp_path, encoding, name):
    (tmp_path / "in.csv").write_bytes(f"name,n\n{name},1\n".encode(encoding))
    reading = Reading()
    assert read_delimited(tmp_path / "in.csv", reading).rows[1].cells == [name, "1"]
    assert f'read as {encoding}, as in "{name[0]}' in reading.warnings[0]


def test_one_letter_from_another_editor_does_not_garble_the_rest(tmp_path):
    content = "Zürich,Kraków\n".encode() + "Orléans,x\n".encode("cp1252")
    cells = [row.cells for row in read(tmp_path, content).rows]
    assert cells == [["Zürich", "Kraków"], ["Orléans", "x"]]


def test_a_quote_left_open_does_not_swallow_the_rows_below(tmp_path):
    with pytest.raises(InputError, match="row 2: a quote opens here"):
        read(tmp_path, b'day,n,note\n1,5,"about\n2,6,\n3,7,\n')


@pytest.mark.parametrize(("note", "warned"), [('"\n2,6,\n3,7,"', True), ('"so\n2 of, 3"', False)])
def test_ditto_marks_do_not_swallow_the_rows_between_them(tmp_path, note, warned):
    (tmp_path / "in.csv").write_text(f"day,n,note\n1,5,{note}\n")
    reading = Reading()
    read_delimited(tmp_path / "in.csv", reading)
    assert any("lines 2 to 4" in warning for warning in reading.warnings) == warned


@pytest.mark.parametrize("row", ["2,1,234", "2,0,5"])
def test_a_comma_in_an_unquoted_number_does_not_cut_it_short(tmp_path, row):
    sheet = read(tmp_path, f"day,n\n1,7,a remark\n{row}\n".encode())
    with pytest.raises(InputError, match=r"^[^\n]*row 3: this row has a number beyond"):
        sheet.table({"n": ["n"]})


@pytest.mark.parametrize(
    ("limit", "said"),
    [("MAX_LINES", "lines"), ("MAX_CSV_CELLS", "cells"), ("MAX_LINE_LETTERS", "a line")],
)
def test_a_table_past_a_limit_is_refused(tmp_path, monkeypatch, limit, said):
    monkeypatch.setattr(f"simsuite.formats.delimited.{limit}", 3)
    with pytest.raises(InputError, match=said):
        read(tmp_path, b"a,b,c\n" * 4)


def test_switches_as_excel_translates_them():
    words = ["WAHR", " Faux", "FAŁSZ", "Yes", "vielleicht"]
    assert list(map(parse_switch, words)) == [True, False, False, True, "vielleicht"]


def test_a_name_that_windows_or_macos_would_find_is_found(tmp_path):
    (tmp_path / "Donne\u0301es").mkdir()
    (saved := tmp_path / "Donne\u0301es" / "INPUT .CSV").write_text("a,1")
    reading = Reading()
    assert read_delimited(tmp_path / "données" / "input.csv", reading).rows == [(1, ["a", "1"])]
    assert saved.samefile(*reading.files)
