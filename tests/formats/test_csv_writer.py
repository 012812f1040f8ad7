import csv
import io

import numpy as np
import pytest

from simsuite.core.tables import Labels
from simsuite.formats.csv_writer import encode_rows, encode_table


def lines(values, number_format):
    return b"".join(encode_rows({"x": values}, {"*": number_format})).decode().split()


def awkward_reals(low, high):
    random = np.random.default_rng(1)
    spread = random.choice([-1, 1], 30_000) * 10 ** random.uniform(low, high, 30_000)
    ties = (random.integers(1, 10**6, 30_000) + 0.5) / 10.0 ** random.integers(-2, 7, 30_000)
    powers = 10.0 ** np.arange(low, high)
    near = [powers * factor for factor in (1, 0.9999995, 0.99999949, 1.0000005)]
    return np.concatenate([spread, ties, np.nextafter(ties, 0), *near, [0.0]])


@pytest.mark.parametrize(
    ("digits", "low", "high"), [(1, -20, 20), (6, -16, 27), (12, -10, 30), (15, -7, 30)]
)
def test_general_format_has_the_digits_of_printf(digits, low, high):
    values = awkward_reals(low, high)
    assert lines(values, f"%.{digits}g") == [f"{value:.{digits}g}" for value in values]


def test_the_extremes_of_a_double_are_written():
    values = np.array([5e-324, 1.7976931348623157e308, -3.25e-200, 1e100])
    assert lines(values, "%.6g") == [f"{value:.6g}" for value in values]


@pytest.mark.parametrize("decimals", [0, 3, 6])
def test_fixed_format_has_the_digits_of_printf(decimals):
    values = awkward_reals(-9, 8)
    expected = [f"{value:z.{decimals}f}" for value in values]
    assert lines(values, f"%.{decimals}f") == expected
    trimmed = [text.rstrip("0").rstrip(".") if "." in text else text for text in expected]
    assert lines(values, f"%.{decimals}t") == trimmed


def test_integers_dates_and_missing_values():
    table = {
        "n": np.array([0, -12, 2**63 - 1]),
        "date": np.array(["2024-02-29", "2024-03-01", "2024-02-29"], "datetime64[D]"),
        "x": np.array([np.nan, np.inf, -np.inf]),
    }
    assert encode_table(table, nan="-nan") == (
        b"n,date,x\n0,2024-02-29,-nan\n-12,2024-03-01,inf\n9223372036854775807,2024-02-29,-inf\n"
    )


def test_text_stays_text():
    names = ['a,"b"\nc', "=1+1", "@x", "São Paulo"]
    text = encode_table({"name": Labels(np.arange(4), names)}).decode()
    assert [row[0] for row in csv.reader(io.StringIO(text))][1:] == [
        names[0],
        "'=1+1",
        "'@x",
        names[3],
    ]
