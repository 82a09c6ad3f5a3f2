"""From whole ages to fractional ones, by the date of capture and a birthday."""

import calendar
import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from growthwidgets.data import labels
from growthwidgets.data.origin import Origin
from growthwidgets.data.reading.columns.evidence import rank_correlation
from growthwidgets.data.reading.columns.questions import one_date
from growthwidgets.data.reading.columns.tag_returns import tag_headers
from growthwidgets.data.reading.dates import date_words, day_number, decimal_years, month_number, usable_dates
from growthwidgets.data.reading.measurements import UsableRows
from growthwidgets.errors import DataError
from growthwidgets.notes import Note
from growthwidgets.text import names
from growthwidgets.wording import worded


def month_and_day(birthday: Any) -> tuple[int, int]:
    """Read a birthday.

    >>> month_and_day("04-01"), month_and_day("1 April"), month_and_day((4, 1))
    ((4, 1), (4, 1), (4, 1))
    """
    pair: Any = birthday
    if isinstance(birthday, datetime.date):
        pair = birthday.month, birthday.day
    elif isinstance(birthday, str):
        words = sorted(date_words(birthday), key=str.isdecimal)  # a month's name first
        pair = None
        if len(words) == 2 and words[1].isdecimal() and len(words[1]) <= 2:
            # 04/01 and 04.01 are written both ways round.
            in_order = re.fullmatch(r"\d\d?-\d\d?", birthday.strip()) or words[0] == words[1]
            pair = int(words[0]) if in_order else month_number(words[0]), int(words[1])
    try:
        date = datetime.date(2001, *pair)
    except (TypeError, ValueError, OverflowError):
        raise DataError(
            f'birthday={birthday!r} is not a day of every year. Write it as "1 April", as month and day in "04-01", '
            "or as (4, 1)."
        ) from None
    return date.month, date.day


def with_fractional_ages(
    rows: pd.DataFrame, origin: Origin, age_unit: str, date: Any, birthday: Any, day_first: bool | None
) -> tuple[pd.DataFrame, list[Note], dict[str, Any]]:
    """Add to each age the time since the last birthday. Give the rows, notes, and the settled arguments."""
    table = origin.table
    month, day = (1, 1) if birthday is None else month_and_day(birthday)
    if date is None:
        columns = one_date(table, tag_headers(table).date, "date")
    else:
        columns = [labels.find_column(name, table.columns) for name in labels.as_list(date)]
    if age_unit != "year":
        raise DataError(
            f"The ages are in {age_unit}s, and a birthday suits whole years. "
            + worded("Drop date= and birthday=.", "Set Age unit to years, or Date to none.")
        )
    if len(fractional := rows.index[rows["age"] % 1 != 0].to_numpy()):
        raise DataError(
            f"Some ages are fractional already ({origin.places(fractional)}), so the time since the "
            "birthday would count twice. Choose a column of whole ages"
            + worded(", or drop date= and birthday=.", ", or set Date to none.")
        )
    back_calculated = DataError(
        "Each fish has several ages and one date, as back-calculated sizes do, and these are sizes "
        "at its birthdays. Read the age and the size at capture"
        + worded(", or drop date= and birthday=.", ", or set Date to none.")
    )
    if origin.width > 1:
        raise back_calculated
    usable = UsableRows(table, rows.index.to_numpy())
    (caught,), day_first = usable_dates(usable, [columns], day_first)
    rows = rows[usable.keep]
    years = caught.years[usable.keep]
    if not caught.on_calendar or (caught.days is None and not np.any(years % 1)):
        raise DataError(
            f"{names(columns)} does not give the time of year. "
            + worded('Name a column of dates, or three, as in date=["year", "month", "day"].', "Choose another Date.")
        )
    if "individual" in rows:
        captures = rows.assign(date=years).drop_duplicates(["individual", "date", "age"])
        if captures.duplicated(["individual", "date"]).mean() > 0.2:
            raise back_calculated

    def birthdays(year: np.ndarray) -> np.ndarray:
        distinct, positions = np.unique(year, return_inverse=True)
        return decimal_years(np.array([day_number(one, month, day) for one in distinct], dtype=float))[positions]

    year = np.floor(years)
    last = birthdays(np.where(years >= birthdays(year), year, year - 1))
    note = Note(
        "birthday",
        f"Each age was taken as the number of birthdays passed, on {day} {calendar.month_name[month]}, and the time "
        f"from the last one to the date in {names(columns)} was added.",
    )
    arguments = {"date": labels.as_literal(columns), "birthday": f"{month:02}-{day:02}", "day_first": day_first}
    doubts = _other_birthday(rows["age"].to_numpy(), rows["size"].to_numpy(), years, years - last)
    return rows.assign(age=rows["age"] + (years - last)), [*usable.notes, note, *doubts], arguments


def _other_birthday(age: np.ndarray, size: np.ndarray, years: np.ndarray, added: np.ndarray) -> list[Note]:
    """Note if the whole ages seem to go up in another month, which would put some fish a year out."""
    if len(age) < 50:
        return []
    age, size, years, added = (values[:: max(1, len(age) // 2000)] for values in (age, size, years, added))
    rises = [rank_correlation(age + (years - month / 12) % 1, size) for month in range(12)]
    if max(rises) < rank_correlation(age + added, size) + 0.04:
        return []
    month = calendar.month_name[int(np.argmax(rises)) + 1]
    return [
        (
            Note(
                "other_birthday",
                f"Size follows age more closely with a birthday near 1 {month}, so some ages may be a year "
                "out. "
                + worded(
                    "Give as birthday= the day on which the whole ages go up, which need not be that of hatching.",
                    "The birthday should be the day on which the whole ages go up, which need not be that of hatching.",
                ),
            )
        )
    ]
