"""A column is chosen only when its values support it. All tables here are simulated."""

import pickle

import numpy as np
import pandas as pd
import pytest

import growthwidgets as gw

N = 60
RANDOM = np.random.default_rng(1)
AGE = RANDOM.permutation(np.repeat(np.arange(1, 11), 6))


def noisy(values, spread):
    return (values * RANDOM.lognormal(0, spread, np.shape(values))).round(2)


def curve(age):
    return 900 * (1 - np.exp(-0.2 * (age + 0.5)))


BODY = noisy(curve(AGE), 0.07)
FORK, MASS = noisy(0.9 * BODY, 0.01), noisy(1e-5 * BODY**3, 0.08)
PART, UNRELATED = noisy(0.08 * BODY, 0.12), noisy(np.full(N, 60.0), 0.3)
EMBRYO = np.where(AGE > 5, noisy(0.2 * BODY, 0.3), np.nan)
SCORE = np.clip(np.round(AGE / 4 + RANDOM.normal(1, 0.8, N)), 1, 4)
SECOND_READING = AGE + RANDOM.integers(0, 2, N)


def as_file(columns):
    return pd.DataFrame(columns).to_csv(index=False)


def question(source, **arguments):
    with pytest.raises(gw.DataError) as caught:
        gw.read(source, **arguments)
    return caught.value


def reads_the_body(columns):
    frame = gw.read(as_file(columns)).frame
    return frame["age"].tolist() == AGE.tolist() and frame["size"].tolist() == BODY.tolist()


@pytest.mark.parametrize(
    ("own", "others"),
    [
        ("STL", {"Embryo length": EMBRYO}),
        ("PCL (cm)", {"Mean embryo TL": EMBRYO, "Litter size": SCORE, "Clasper length": PART}),
        ("Length", {"PupTL": EMBRYO, "Uterus width": PART}),
        ("Length", {"Neonate TL": EMBRYO}),
        ("Maternal length", {"EmbryoLength": EMBRYO}),
        ("TOTL", {"Embryo length": EMBRYO}),
        ("LngtClass", {"SweepLngt": np.full(N, 60), "WarpLngt": UNRELATED * 9, "IndWgt": MASS}),
        ("Length", {"Bridle length": UNRELATED * 20}),
        ("Length", {"Total length": UNRELATED}),
        ("Length", {"OtolithLength": PART, "OtolithWeight": PART, "Pectoral length": PART}),
        ("TL", {"FL": FORK, "SL": noisy(0.8 * BODY, 0.01), "Weight": MASS, "Girth": noisy(0.5 * BODY, 0.1)}),
        ("TL_mm", {"FL_cm": FORK / 10, "Length (in)": (BODY / 25.4).round(1)}),
        ("TL", {"FL": FORK / 10}),
        ("Length", {"Length group": BODY // 100}),
        ("Weight", {"Sagitta length": PART, "OL (mm)": PART}),
        ("TL_fresh", {"SL": FORK}),
        ("FL", {"TL": np.where(np.arange(N) < 9, BODY * 1.1, np.nan)}),
        ("Talla", {"Lat": UNRELATED, "Longitud": noisy(np.full(N, 3.0), 0.1)}),
        ("Longitud", {"Latitud": UNRELATED, "Peso": MASS}),
        ("Longitud total", {"Latitud": UNRELATED, "Longitud": -UNRELATED}),
        ("Shell length", {"Shell width": noisy(0.3 * BODY, 0.1), "Shell height": noisy(0.6 * BODY, 0.1)}),
        ("Total weight", {"Gutted weight": noisy(0.85 * BODY, 0.03), "Liver weight": PART}),
        ("Snout-vent length", {"Tail length": noisy(1.4 * BODY, 0.2), "Mass": MASS}),
        *((own, {"Weight": MASS}) for own in ("SVL_mm", "SCL", "CW", "SH (mm)", "Lower jaw fork length", "DML")),
        *((own, {}) for own in ("Disc width", "Test diameter", "Height", "DW", "Umbo to margin (mm)", "CCLmin_cm")),
    ],
)
def test_the_animals_own_size_is_read(own, others):
    assert reads_the_body(others | {own: BODY, "Age": AGE})


@pytest.mark.parametrize(
    ("age", "size"),
    [
        ("Alder (år)", "Lengde (mm)"),
        ("alder", "længde"),
        ("Ålder", "Totallängd"),
        ("Ikä", "Pituus"),
        ("Aldur", "Lengd"),
        ("IndividualAge", "LengthClass"),
        ("AgeRings", "LngtClas"),
    ],
)
def test_nordic_and_survey_headers(age, size):
    assert reads_the_body({"Nr": np.arange(N), "År": 2000 + AGE % 3, age: AGE, size: BODY})


@pytest.mark.parametrize(
    "others",
    [
        {"AgeQ": SCORE},
        {"Age_readability": SCORE, "age score": SCORE},
        {"Age edge": RANDOM.integers(1, 4, N)},
        {"AgeSource": np.full(N, -9), "AgePrepMet": np.full(N, -9)},
        {"Age at maturity": np.full(N, 4)},
        {"age_months": AGE * 12},
        {"Age copy": AGE},
    ],
)
def test_a_score_or_a_copy_is_no_second_age(others):
    assert reads_the_body({"Age": AGE} | others | {"TL": BODY})


@pytest.mark.parametrize(
    ("columns", "choices"),
    [
        ({"Age": AGE, "Length": BODY, "TL": PART}, [{"size": "TL"}, {"size": "Length"}]),
        ({"Age": AGE, "Length": BODY, "TotalLength": BODY * 10}, [{"size": "TotalLength"}, {"size": "Length"}]),
        ({"Age": AGE, "Length": PART, "Mother length": BODY}, [{"size": "Length"}, {"size": "Mother length"}]),
        ({"Age": AGE, "Neonate length": EMBRYO, "Mum": BODY}, [{"size": "Neonate length"}, {"size": "Mum"}]),
        ({"Age": AGE, "Length": UNRELATED, "Mum": BODY}, [{"size": "Length"}, {"size": "Mum"}]),
        ({"Age": AGE, "Age2": SECOND_READING, "TL": BODY}, [{"age": "Age"}, {"age": "Age2"}]),
        ({"Age": AGE, "Fecundity": MASS}, [{"age": "Age", "size": "Fecundity"}]),
        ({"Kor": AGE, "Hossz": BODY}, [{"age": "Kor", "size": "Hossz"}]),
        (
            {"Age1": AGE, "Length1": BODY, "Age2": AGE + 2, "Length2": noisy(curve(AGE + 2), 0.07)},
            [{"age": "Age1", "size": "Length1"}, {"age": "Age2", "size": "Length2"}],
        ),
    ],
)
def test_two_readings_are_a_question_whose_choices_answer_it(columns, choices):
    error = question(as_file(columns))
    assert list(pickle.loads(pickle.dumps(error)).choices) == choices
    for choice in choices:
        assert all(column in str(error) for column in choice.values())
        assert gw.read(as_file(columns), **choice).n >= N / 2


def test_a_length_converted_to_inches_is_no_rival():
    assert reads_the_body({"Age": AGE, "Length": BODY, "Length2": (BODY / 25.4).round(1)})


def test_embryos_are_read_where_they_are_the_only_animals():
    assert reads_the_body({"Age (days)": AGE, "Embryo length": BODY})


def test_the_evidence_is_that_of_the_rows_kept():
    columns = {"Age": AGE, "TL": np.where(AGE % 2, BODY, np.nan), "FL": np.where(AGE % 2, np.nan, FORK), "Odd": AGE % 2}
    assert gw.read(as_file(columns), where={"Odd": 0}).frame["size"].tolist() == FORK[AGE % 2 == 0].tolist()


def rings(fish=20):
    """Give a row for every ring of every fish."""
    caught = 2 + np.arange(fish) % 7
    number = np.repeat(np.arange(fish), caught)
    ring = np.concatenate([np.arange(1, age + 1) for age in caught])
    vigour = np.random.default_rng(2).lognormal(0, 0.08, fish)[number]
    return pd.DataFrame(
        {
            "id": number + 100,
            "ring": ring,
            "caught": caught[number],
            "then": (curve(ring) * vigour).round(1),
            "last": (curve(caught[number]) * vigour).round(1),
        }
    )


def named(frame, **headers):
    return frame[list(headers)].rename(columns=headers)


@pytest.mark.parametrize("fish", [20, 1200])
@pytest.mark.parametrize("order", ["id", "ring"])
@pytest.mark.parametrize(
    "headers",
    [
        {"id": "Otolith_ID", "ring": "Age", "then": "Length"},
        {"id": "Kala", "ring": "Age", "then": "TL"},
        {"id": "Shell", "ring": "Age", "then": "Height (mm)"},
        {"id": "SampleNo", "caught": "Age at capture", "ring": "Annulus", "then": "Length at annulus"},
        {"id": "fish", "caught": "Age", "ring": "Increment", "then": "BCL"},
        {"id": "TurtleID", "ring": "Age", "last": "SCL", "then": "Est SCL"},
    ],
)
def test_back_calculated_rows_follow_their_fish(headers, order, fish):
    frame = rings(fish).sort_values(order, kind="stable")
    data = gw.read(named(frame, **headers))
    assert data.amount == f"{len(frame):,} rows of {fish:,} fish"
    assert data.frame[["age", "size"]].to_numpy().tolist() == frame[["ring", "then"]].to_numpy().tolist()


@pytest.mark.parametrize(
    "headers",
    [
        {"id": "Spine no", "ring": "Age", "last": "TL"},
        {"id": "FishID", "ring": "Annulus", "caught": "Age", "last": "Length"},
        {"id": "Kala", "ring": "Age", "last": "TL"},
        {"id": "Envelope", "caught": "AgeCap", "last": "LenCap"},
    ],
)
def test_a_size_at_capture_on_every_ring_counts_once(headers):
    frame = rings()
    data = gw.read(named(frame, **headers))
    expected = frame.drop_duplicates("id")[["caught", "last"]]
    assert data.frame[["age", "size"]].to_numpy().tolist() == expected.to_numpy().tolist()
    assert not any("belong together" in note for note in data.notes)


def test_columns_that_are_both_named_keep_their_rows_until_once_is_given():
    frame = named(rings(), id="id", caught="age", last="tl")
    kept = gw.read(frame, age="age", size="tl")
    assert kept.amount == f"{len(frame)} rows of 20 fish"
    assert "once=True" in kept.notes[-1]
    assert gw.read(frame, age="age", size="tl", once=True).n == 20


@pytest.mark.parametrize("header", ["SampleID", "Sample", "HaulNo", "Site", "Box no", "OP_ID"])
def test_a_sample_of_several_fish_is_not_one_fish(header):
    assert "individual" not in gw.read(as_file({header: np.arange(N) // 9, "Age": AGE, "TL": BODY})).frame


def test_rings_without_an_id_are_noted():
    assert "each ring" in gw.read(named(rings(), ring="Age", last="TL")).notes[0]


def test_an_age_goes_with_the_size_of_its_occasion():
    assert reads_the_body({"Release_TL": FORK, "Recap_TL": BODY, "Recap_age": AGE})


def test_a_wide_table_may_name_its_fish_for_the_structure():
    assert gw.read("shell_num,1,2,3\n7,10,18,24\n8,11,19,26\n").frame["individual"].tolist() == list("777888")


def test_a_row_for_each_capture_of_a_tag_is_named():
    assert "tag returns" in str(question(as_file({"Tag": np.arange(N) // 2, "Date": "2001-05-01", "Length": BODY})))


def test_a_row_number_does_not_hide_the_fish():
    frame = named(rings(), id="Scale_no", ring="Age", then="TL").assign(ID=lambda rows: np.arange(len(rows)))
    assert gw.read(frame).frame["individual"].nunique() == 20


def test_an_id_that_no_column_completes_still_marks_the_rows_as_dependent():
    frame = named(rings(), id="ID", ring="Age", then="TL")
    data = gw.read(pd.concat([frame, frame.assign(TL=frame["TL"] + 3)], ignore_index=True))
    assert "not unique" in data.notes[-1]
    assert any("treated as independent" in note for note in gw.fit(data).notes)


@pytest.mark.parametrize(
    ("headers", "ages"),
    [
        ("Year 1,Year 2,Year 3", [1, 2, 3]),
        ("Age 0.5,Age 1.5,Age 2.5", [0.5, 1.5, 2.5]),
        ("30 d,60 d,90 d", [30, 60, 90]),
    ],
)
def test_ages_as_headers(headers, ages):
    assert gw.read(f"shell,{headers}\nA,10,18,24\nB,11,19,26\n").frame["age"].tolist() == ages * 2


def survey(headers):
    """Give the age records of a trawl survey: cod in cm and herring in mm, one in a plus group and one not aged."""
    cod = np.arange(N) % 3 > 0
    columns = (
        ["CA"] * N,
        np.full(N, 60),
        np.arange(N) // 10,
        ["W"] * N,
        np.where(cod, 126436, 126417),
        np.where(cod, "1", "0"),
        np.where(cod, BODY // 10, BODY // 5 * 5).astype(int),
        np.where(np.arange(N) == 1, "+", "-9"),
        np.where(np.arange(N) == 2, -9, AGE),
        1 + np.arange(N) % 2,
        MASS,
        np.full(N, -9),
        np.full(N, -9),
    )
    return as_file(dict(zip(headers.split(), columns, strict=True))), cod & (np.arange(N) > 2)


@pytest.mark.parametrize(
    "headers",
    [
        "RecordType SweepLngt HaulNo SpecCodeType SpecCode LngtCode LngtClass PlusGr AgeRings CANoAtLngt IndWgt "
        "FishID AgeSource",
        "recordtype sweeplngt haulno speccodetype valid_aphia lngtcode lngtclas plusgr age noatalk indwgt "
        "fishid agesource",
        "RecordHeader SweepLength HaulNumber SpeciesCodeType SpeciesCode LengthCode LengthClass AgePlusGroup "
        "IndividualAge NumberAtLength IndividualWeight FishID AgePreparationMethod",
    ],
)
def test_a_survey_export_is_read_by_its_codes(headers):
    source, usable = survey(headers)
    cod, herring = question(source).choices
    data = gw.read(source, **cod)
    assert (data.unit, data.n) == ("mm", (1 + np.arange(N) % 2)[usable].sum())
    assert data.frame["size"].tolist() == (BODY // 10 * 10)[usable].tolist()
    assert gw.read(source, **cod, unit="cm").frame["size"].tolist() == (BODY // 10)[usable].tolist()
    assert gw.read(source, **herring).frame["size"].tolist() == (BODY // 5 * 5)[::3].tolist()


@pytest.mark.parametrize(
    "headers",
    [
        "L1,L2,days",
        "TL1,TL2,Date1,Date2",
        "Release length (mm),Recapture length (mm),Days at liberty",
        "FL_tagging,FL_recapture,TimeAtLarge",
        "len_rel,len_rec,x",
        "Initial size,Final size,years",
        "L1,dL,dt",
    ],
)
def test_tag_returns_are_named(headers):
    columns = dict(zip(headers.split(","), (BODY, BODY + PART, UNRELATED, UNRELATED + 1), strict=False))
    assert "tag returns" in str(question(as_file(columns)))


@pytest.mark.parametrize("count", ["Frequency", "HLNoAtLngt", "n", "May"])
def test_length_frequencies_are_named(count):
    source = as_file({"Length (cm)": np.arange(10, 22), count: [1, 4, 9, 14, 8, 5, 7, 12, 9, 4, 2, 1]})
    assert "length frequencies" in str(question(source))


@pytest.mark.parametrize(
    "count", ["NoAtLen", "n_at_length", "NumFish", "nfish", "individualCount", "LenFreq", "Antall"]
)
def test_counts_in_other_spellings(count):
    assert gw.read(as_file({"Age": AGE, "Length": BODY, count: SCORE})).n == SCORE.sum()


@pytest.mark.parametrize("count", ["No", "Stück", "Total"])
def test_rows_that_are_classes_raise_a_question_about_counts(count):
    rows = [(age, 5 * (age + step), 1 + (3 * age + step) % 9) for age in range(1, 9) for step in range(1, 5)]
    frame = pd.DataFrame(rows, columns=["Age", "Length", count])
    amounts = [gw.read(frame, **choice).n for choice in question(frame).choices]
    assert amounts == [frame[count].sum(), 32]


@pytest.mark.parametrize("stem", ["Age", "Annulus", "Ring", "D", "A"])
def test_radii_across_a_row_are_not_the_sizes(stem):
    radii = {f"{stem}{ring}": np.where(ring <= AGE, PART * curve(ring) / BODY / 10, np.nan) for ring in range(1, 6)}
    assert reads_the_body({"Age": AGE, "TL": BODY} | radii)


def test_whales_keep_their_metres():
    assert gw.read(as_file({"age": AGE, "length_m": BODY / 40})).unit == "m"
