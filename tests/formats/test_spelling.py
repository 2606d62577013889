import random

import numpy as np
import pytest
from windcable.formats.spelling import AmbiguousNumber, cell_text, normalise, to_number


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("0,342", 0.342),
        ("1.234", 1.234),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u00a0234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1,234,567", 1234567),
        ("−2,5E-3", -0.0025),
        ("１２．５", 12.5),
        ("0.11 %", 0.0011),
        (np.float32(0.5), 0.5),
    ],
)
def test_numbers_as_people_write_them(cell, value):
    assert to_number(cell) == value


@pytest.mark.parametrize(
    "cell",
    ["", "nan", "inf", "1e999", "1_000", "10²", "1 2", "1.2.3", "1,23,4", "0x10", True, np.True_, 10**400],
)
def test_what_is_not_a_number(cell):
    with pytest.raises(ValueError, match="not"):
        to_number(cell)


def test_a_lone_comma_before_three_digits_needs_the_decimal_mark():
    with pytest.raises(AmbiguousNumber):
        to_number("1,234")
    assert (to_number("1,234", ","), to_number("1,234", ".")) == (1.234, 1234)


def test_any_number_reads_back_in_any_convention():
    rng = random.Random(1)
    for _ in range(3000):
        digits = rng.randint(0, 5)
        value = round(rng.uniform(-1, 1) * 10 ** rng.randint(0, 8), digits)
        group, mark = rng.choice([(",", "."), (".", ","), (" ", ","), ("'", "."), ("", ","), ("", ".")])
        text = f"{value:,.{digits}f}".translate({ord(","): group, ord("."): mark})
        assert to_number(text, mark) == value, text


def test_words_and_cells():
    assert normalise(" Section (mm²)") == "sectionmm2"
    assert [cell_text(c) for c in (70.0, " 070 ", None, float("nan"), 1.5)] == ["70", "070", "", "", "1.5"]
