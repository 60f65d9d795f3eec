from pathlib import Path

import numpy as np
import pytest

from ocp.errors import InputError
from ocp.formats.parsing.input_file import InputFile
from ocp.formats.parsing.rows import filled_lines, parse_rows


def parse(text, width=3, **options):
    file = InputFile(Path("rows.txt"), text.encode())
    return parse_rows(file, filled_lines(file.text), width, **options)


@pytest.mark.parametrize(
    "text",
    [
        "1 -2.5 1200\n4 5e-007 .5\n",
        "1\t-2.5  1200\t\n\n\t\t\n4\t\t5E-7\t+0.5",
        "1, -2.5, 1200,\n,,,\n4,5e-7,0.5,,\n",
        "1;-2,5;1200\n4;5,0E-07;0,5\n",
        "1\t-2,5\t1200\n4\t5e-7\t0,5\n",
        "1 -2,5 1200\n4 5e-7 0,5\n",
        '1,"-2,5",1200\n4,5e-7,"0,5"\n',
        '"1","−2.5","1,200.0"\n"4","5e-7","0.5"\n',
        "1;-2,5;1.200,0\n4;5e-7;0,5\n",
        "1|-2.5|1200\n4|5e-7|0.5\n",
    ],
)
def test_every_spelling_gives_the_same_numbers(text):
    assert parse(text).tolist() == [[1, -2.5, 1200], [4, 5e-7, 0.5]]


@pytest.mark.parametrize("gap", ["", " ", "NaN", "-nan(ind)", "1.#QNAN", "#N/A", "NA"])
def test_a_gap_is_nan_only_where_gaps_are_allowed(gap):
    text = f"1\t2\t3\n4\t{gap}\t6\n"
    np.testing.assert_equal(parse(text, gaps=True), [[1, 2, 3], [4, np.nan, 6]])
    with pytest.raises(InputError, match="line 2"):
        parse(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 3\n\n4 5\n", "rows.txt, line 3: expected 3 values, but found 2"),
        ("1\t2\t3\n4\t\t5\t6\n", "line 2: expected 3 values, but found 4"),
        ("1 2 3\n4 0.0-7.5\n", "separator seems to be missing in '0.0-7.5'"),
        ("1 2 3\n4 5 x\n", "line 2: value 3, 'x'"),
        ("1 2 inf\n", "'inf'"),
        ("1 2 1_0\n", "'1_0'"),
        ("1;2.5;3\n4;5,5;6\n", "line 2.*one decimal mark"),
        ("1 2 3\n4 5", "cut short"),
        ("1.00 2.00 3.25\n" * 3 + "1.00 2.00 3.2", "line 4.*middle of a number"),
        ("".join(f"1 2 {300 + row / 8}\n" for row in range(9)) + "1 2 30", "middle of a number"),
    ],
)
def test_a_fault_names_its_line_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse(text, gaps=True)
