"""Cells become the right numbers and labels, and every row left out is counted."""

import datetime
import random
import re

import numpy as np
import pandas as pd
import pytest

from growthwidgets.data import read
from growthwidgets.data.screening import screen
from growthwidgets.errors import DataError


def sizes(cells, **arguments):
    source = "age\twt\n" + "".join(f"{i}\t{cell}\n" for i, cell in enumerate(cells))
    return read(source, **arguments).frame["size"].tolist()


def ages(cells):
    return read("age\ttl\n" + "".join(f"{cell}\t{20 + i}\n" for i, cell in enumerate(cells))).frame["age"].tolist()


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["12.5", "1,234"], [12.5, 1234]),
        (["0,950", "1,234"], [0.95, 1.234]),
        (["950,5", "1.234"], [950.5, 1234]),
        (["420", "950", "1,234"], [420, 950, 1234]),
        (["420", "950", "1.234"], [420, 950, 1234]),
        (["1.234", "2.345"], [1.234, 2.345]),
        (["1 234,5", "2'345,5", "1.234.567"], [1234.5, 2345.5, 1234567]),
        (["12.5", "13,5", "1,5E2"], [12.5, 13.5, 150]),
    ],
)
def test_the_column_settles_its_decimal_mark(cells, numbers):
    assert sizes(cells) == numbers


def test_a_mark_that_could_be_either_is_a_question():
    with pytest.raises(DataError, match="'1,234' on line 2.*decimal="):
        sizes(["1,234", "2,345"])
    with pytest.raises(DataError, match="decimal="):
        read("age;wt\n1;1.234\n2;2.345\n")
    assert sizes(["1,234", "2,345"], decimal=",") == [1.234, 2.345]
    assert sizes(["1,234", "2,345"], decimal=".") == [1234, 2345]


def test_another_column_settles_the_decimal_mark():
    assert read("age;wt;depth\n1;1,234;4,5\n2;2,345;6,5\n").frame["size"].tolist() == [1.234, 2.345]


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["yoy", "1", "2"], [0, 1, 2]),
        (["0+", "1", "2"], [0, 1, 2]),
        (["YOY", "1+", "2+"], [0, 1, 2]),
        (["0+", "1", "2", "3+"], [0, 1, 2]),
        (["1", "2", "3", "3+"], [1, 2, 3]),
        (["0", "I", "II", "IV"], [0, 1, 2, 4]),
        (["1", "2", "I", "2-3", "3"], [1, 2, 3]),
        (["Age-1", "age 2"], [1, 2]),
        ([*"12341234", "99"], [1, 2, 3, 4] * 2),
    ],
)
def test_ages_are_read_as_biologists_write_them(cells, numbers):
    assert ages(cells) == numbers


def test_999_is_a_size_among_large_fish_and_a_code_among_small_ones():
    assert 999 in sizes([*range(500, 900, 50), 999])
    assert 999 not in sizes([*range(50, 90, 5), 999])


def test_a_repeated_999_clear_of_all_sizes_is_a_code():
    assert sizes([*range(300, 700, 50), 999, 999, 9999]) == [*range(300, 700, 50)]
    assert sizes([*range(500, 900, 50), 999, 999]).count(999) == 2


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["8 1/4", "9", "10-3/8"], [8.25, 9, 10.375]),
        (["21.5 ± 3.3", "30.5+/-2"], [21.5, 30.5]),
        (["200-220", "220 – 240", "240-260"], [210, 230, 250]),
        (["200", "220-240", "260", "3-2"], [200, 260]),
    ],
)
def test_sizes_written_with_several_numbers(cells, numbers):
    assert sizes(cells) == numbers


def test_a_mean_with_its_spread_is_recognised():
    assert read("Age,Mean TL ± SD (cm)\n1,20.5 ± 1.2\n2,30.1 ± 2.0\n").frame["size"].tolist() == [20.5, 30.1]


def test_ages_written_once_for_a_block_get_advice():
    assert "fill it down" in read("age,tl\n1,20\n,21\n2,30\n,31\n3,36\n,37\n").notes[-1]


def test_a_column_of_mostly_text_shows_examples():
    with pytest.raises(DataError, match="'wt' holds mostly text.*'big' on line 2"):
        sizes(["big", "small", "12"])


def test_two_units_in_one_column_are_refused():
    with pytest.raises(DataError, match="kg on line 4"):
        sizes(["500 g", "800 g", "1.2 kg"])


def test_one_sex_has_one_label_and_no_label_stays_in():
    source = "age,tl,Geschlecht\n1,20,w\n1,21,W \n2,30,weiblich\n2,31,M\n3,36,\n3,37,NA\n"
    data = read(source, group="geschlecht")
    assert (data.n, data.frame["group"].nunique()) == (6, 2)
    assert data.where(group="Female").n == read(source, where={"Geschlecht": "f"}).n == 3
    assert data.where(group=None).n == 2


def test_sites_are_not_merged_like_sexes():
    assert read("age,tl,site\n1,20,F\n2,30,H\n3,36,W\n", group="site").frame["group"].nunique() == 3


def test_labels_that_read_like_totals_are_kept():
    assert read("site,age,tl\nMedia Luna,1,20\nMedia Luna,2,30\nS,2,31\nN,3,36\n").n == 4


def test_filters_match_numbers_and_text_alike():
    frame = pd.DataFrame({"age": [1, 2, 3], "tl": [20, 30, 36], "Year": [2011.0, 2012.0, np.nan]})
    for source in (frame, frame.to_csv(index=False)):
        assert read(source, where={"year": 2012}).n == read(source, where={"Year": "2012"}).n == 1
        assert read(source, where={"Year": [2011, "2012"]}).n == 2
        with pytest.raises(DataError, match="2011.*2012"):
            read(source, where={"Year": 1999})


HEADERS = ["age", "Age", "tl", "wt (g)", "n", "id", "sex", "L1", "L2", "L3", "", "x", "count", "group"]
ODD = [
    "",
    "NA",
    "3+",
    "YOY",
    "3?",
    "-9",
    "0",
    "1,234",
    "1.234",
    "2,5",
    "1e999",
    "1e-320",
    "Total",
    '"',
    "é",
    "5 cm",
]
OBJECTS = [
    None,
    np.nan,
    True,
    pd.NA,
    datetime.date(2020, 1, 1),
    [1],
    10**400,
    1j,
    b"3",
    np.inf,
    pd.Timedelta(1),
]


def random_table(draw, odd):
    header = draw.sample(HEADERS, draw.randint(0, 4)) + ["age", "tl"] * (draw.random() < 0.7)
    mess = draw.choice([0, 0.1, 0.6])
    cells = range(draw.randint(0, 14))
    return header, [[draw.choice(odd) if draw.random() < mess else draw.randint(1, 9) for _ in header] for _ in cells]


def random_source(draw):
    if draw.random() < 0.3:
        header, rows = random_table(draw, ODD + OBJECTS)
        return pd.DataFrame(rows, columns=header, dtype=object)
    header, rows = random_table(draw, ODD)
    separator = draw.choice(",;\t ")
    lines = [separator.join(map(str, row[: draw.choice([9] * 9 + [1])])) for row in [header, *rows]]
    raw = bytearray("\n".join(lines).encode(draw.choice(["utf-8", "cp1252", "utf-16"])))
    if raw and draw.random() < 0.2:
        raw[draw.randrange(len(raw))] = draw.randrange(256)
    return bytes(raw)


@pytest.mark.parametrize("seed", range(3))
def test_any_table_gives_usable_data_or_a_data_error(seed):
    draw, results = random.Random(seed), 0
    for _ in range(100):
        try:
            data = read(random_source(draw), group=draw.choice([None, None, None, "sex"]))
        except DataError:
            continue
        results += 1
        age, size, count = data.rows.arrays
        assert np.isfinite([age, size, count]).all()
        assert age.min() >= 0 < min(size.min(), count.min())
        assert screen(data).ages == len(data.by_age())
    assert results > 10


def test_rows_kept_and_rows_left_out_add_up():
    draw = random.Random(0)
    for _ in range(30):
        cells = [
            [draw.choice(ODD[1:7]) if draw.random() < 0.2 else draw.randint(1, 9) for _ in "at"] for _ in range(30)
        ]
        data = read("age,tl\n" + "".join(f"{age},{size}\n" for age, size in cells))
        assert data.n + sum(map(int, re.findall(r"Left out (\d+)", " ".join(data.notes)))) == 30


def two_digit_ages(seed, n, grown):
    rng = np.random.default_rng(seed)
    first, second = rng.integers(1, 4, n), rng.integers(1, 5, n)
    length = 900 * (1 - np.exp(-0.45 * grown(first, second))) * rng.lognormal(0, 0.07, n)
    return read(pd.DataFrame({"age": first + second / 10, "length": length}))


@pytest.mark.parametrize("n", [40, 300])
@pytest.mark.parametrize("seed", range(5))
def test_salmon_age_notation_is_named_and_decimal_ages_are_not(seed, n):
    salmon = two_digit_ages(seed, n, lambda fresh, sea: sea + 0.2 * fresh)
    assert any("two at sea" in note for note in salmon.notes)
    assert salmon.n == n
    assert two_digit_ages(seed, n, lambda years, tenths: years + tenths / 10).notes == ()
