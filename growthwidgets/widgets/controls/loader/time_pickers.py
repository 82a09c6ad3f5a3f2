"""The loader's pickers for tag returns, and for the date and birthday that make whole ages fractional."""

import calendar
from collections.abc import Callable, Collection
from typing import Any

import ipywidgets as ipw

from ....data.labels import as_list
from ....data.reading.birthdays import month_and_day
from ....data.reading.columns.tag_returns import date_columns
from ....data.recipe import Recipe
from ....data.units import PER_YEAR
from ....errors import DataError
from ...core.layout import offer, show

On = Callable[[ipw.Widget, Callable[[Any], Recipe]], None]

# By the argument of `read_tags`: the label, and the arguments that a column chosen there makes void.
_TAG_COLUMNS = {
    "release": ("Release size", ("unit",)),
    "recapture": ("Recapture size", ("increment",)),
    "release_date": ("Release date", ("day_first",)),
    "recapture_date": ("Recapture date", ("time", "time_unit", "day_first")),
    "time": ("Time, in place of dates", ("recapture_date", "time_unit")),
    "increment": ("Growth, in place of a size", ("recapture",)),
    "tag": ("Tag", ()),
}


def _choice(columns: Any) -> Any:
    """One column by its name, and several as a tuple, as a dropdown needs them."""
    names = as_list(columns or [None])
    return names[0] if len(names) == 1 else tuple(names)


def _argument(choice: Any) -> Any:
    return list(choice) if isinstance(choice, tuple) else choice


class TimePickers:
    """``on`` connects a control to the recipe that its new value makes."""

    def __init__(self, on: On) -> None:
        self.kind = ipw.Dropdown(description="Rows are")
        self._columns = {name: ipw.Dropdown(description=label) for name, (label, _) in _TAG_COLUMNS.items()}
        self._time_unit = ipw.Dropdown(description="Time unit")
        self._order = ipw.Dropdown(description="Order", tooltip="Of the day and the month in a date")
        self._date = ipw.Dropdown(description="Date", tooltip="The date of capture, which makes whole ages fractional")
        self._birthday = ipw.Text(description="Birthday", continuous_update=False)
        self._birthday.tooltip = "The day on which the whole ages go up"
        self.for_tags = [*self._columns.values(), self._time_unit]
        self.for_dates = [self._date, self._birthday, self._order]
        for name, picker in self._columns.items():
            on(picker, lambda column, name=name: self._with_column(name, column))  # type: ignore[misc]
        on(self._time_unit, lambda unit: self._recipe.changing(time_unit=unit))
        on(self._order, lambda day_first: self._recipe.changing(day_first=day_first))
        on(self._date, self._with_date)
        on(self._birthday, self._with_birthday)

    def _with_column(self, name: str, column: Any) -> Recipe:
        void = _TAG_COLUMNS[name][1] if column else ()
        return self._recipe.changing(**dict.fromkeys(void), **{name: _argument(column)})

    def _with_date(self, date: Any) -> Recipe:
        birthday = self._recipe.arguments.get("birthday") if date else None
        return self._recipe.changing(date=_argument(date), birthday=birthday, day_first=None, merges=())

    def _with_birthday(self, typed: str) -> Recipe:
        try:
            month, day = month_and_day(typed)
        except DataError:
            raise DataError(f"{typed!r} is not a day of every year. Type a birthday such as 1 April.") from None
        return self._recipe.changing(birthday=f"{month:02}-{day:02}")

    def show(self, recipe: Recipe, asked: Collection[str]) -> None:
        self._recipe = recipe
        given = recipe.arguments
        is_tags = recipe.reader == "read_tags"
        columns = [(name, name) for name in recipe.table.columns]
        dates = [(" + ".join(date), _choice(date)) for date in date_columns(recipe.table)]
        measured = [given.get("age"), *as_list(given.get("size") or [])]
        dates += [option for option in columns if option not in dates and option[1] not in measured]
        offer(self.kind, [("sizes at age", "read"), ("tag returns", "read_tags")], recipe.reader)
        for picker in self.for_tags:
            show(picker, is_tags)
        if is_tags:
            for name, picker in self._columns.items():
                offer(picker, [("none", None), *columns], _choice(given.get(name)))
            units = [(f"{unit}s", unit) for unit in sorted(PER_YEAR, key=PER_YEAR.__getitem__)]
            offer(self._time_unit, [("detect", None), *units], given.get("time_unit"))
            show(self._time_unit, {"time", "time_unit"} & {*given, *asked})
        offer(self._date, [("none: ages as they are", None), *dates], _choice(given.get("date")))
        month, day = month_and_day(given.get("birthday", (1, 1)))
        self._birthday.value = f"{day} {calendar.month_name[month]}"
        offer(self._order, [("detect", None), ("day first", True), ("month first", False)], given.get("day_first"))
        show(self._date, not is_tags and (dates or "date" in given))
        show(self._birthday, "date" in given)
        show(self._order, "day_first" in {*given, *asked})
