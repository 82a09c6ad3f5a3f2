"""The loader's controls for columns, filters and conversions."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

import ipywidgets as ipw

from ....data.kinds import sources_of
from ....data.labels import as_list, as_text, in_words
from ....data.reading.columns.recognition import recognise
from ....data.reading.columns.unnamed_sizes import numbered_rings
from ....data.reading.files.sources import open_table
from ....data.recipe import Recipe
from ....data.units import CM_PER_UNIT, MASS_UNITS, PER_YEAR
from ....errors import DataError
from ...core.choices.carrying import same_file
from ...core.layout import offer, row, set_class, show, styled
from ...core.lineup import Lineup
from ...core.panel import Panel
from ...core.typed import MassRelation, parse_ranges, write_ranges
from .fitted_relation import FittedRelation
from .time_pickers import TimePickers

_MOST_LABELS = 300
_WIDE = "from the columns' names"
_PICKERS = (
    *("Sheet", "Age", "Also read by", "Age unit", "Size", "Unit", "Group", "Group also by", "Count", "A row is"),
    *("Fish ID", "ID within", "Decimals", "Encoding"),
)
_FOR_AGES = ("Age", "Also read by", "Age unit", "Size", "Count", "A row is", "Fish ID", "ID within")
_ENCODINGS = {
    "utf-8": "Unicode",
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "mac-roman": "old Mac",
    "shift_jis": "Japanese",
    "gb18030": "Chinese",
    "big5": "Chinese, traditional",
    "cp949": "Korean",
}


class RecipeForm(ipw.VBox):
    """Shows a `Recipe`, and hands each edit of it to ``apply``."""

    def __init__(self, panel: Panel, apply: Callable[[Callable[[], Recipe]], None]) -> None:
        self._panel = panel
        self._apply = apply
        self.pick = {label: ipw.Dropdown(description=label) for label in _PICKERS}
        self.pick["ID within"].tooltip = "A second column, where IDs repeat between areas or years"
        self.convert = ipw.Checkbox(description="Convert length to mass", indent=False)
        self.merge = ipw.Text(description="Merge ages", placeholder="e.g. 9-10, 14+", continuous_update=False)
        self.merge.add_class("gw-grow")
        filters = ipw.VBox()
        self._filters = Lineup(filters, self._filter_row)
        self._conversion = MassRelation()
        self.fitted_relation = FittedRelation(self._conversion)

        def on(control: ipw.Widget, edit: Callable[[Any], Recipe]) -> None:
            panel.on_control(control, lambda value: apply(lambda: edit(value)))

        self._times = times = TimePickers(on)
        pickers = [*times.for_tags, *self.pick.values(), *times.for_dates, times.kind]
        self._for_ages = ipw.VBox([row(self.convert, self.merge), self._conversion, self.fitted_relation])
        self._pickers = styled(ipw.Box(pickers), "gw-pickers")
        super().__init__([self._pickers, filters, self._for_ages])
        on(self.pick["Sheet"], self._with_sheet)
        on(times.kind, self._with_reader)
        on(self.pick["Encoding"], self._with_encoding)
        on(self.pick["Age"], lambda age: self._recipe.changing(age=age, age_unit=None, merges=()))
        on(self.pick["Also read by"], self._with_readers)
        on(self.pick["Age unit"], lambda unit: self._recipe.changing(age_unit=unit))
        on(self.pick["Size"], self._with_size)
        on(self.pick["Unit"], lambda unit: self._recipe.changing(unit=unit))
        for control in (self.pick["Group"], self.pick["Group also by"]):
            on(control, self._with_groups)
        on(self.pick["Count"], lambda count: self._recipe.changing(count=count, counts=None))
        on(self.pick["A row is"], lambda counts: self._recipe.changing(counts=counts))
        on(self.pick["Decimals"], lambda decimal: self._recipe.changing(decimal=decimal))
        on(self.merge, lambda text: self._recipe.changing(merges=parse_ranges(text)))
        for control in (self.pick["Fish ID"], self.pick["ID within"]):
            on(control, self._with_ids)
        for control in (self.convert, *self._conversion.children):
            on(control, self._with_conversion)

    def _earlier_readings(self) -> list[Recipe]:
        """Those of this file, the latest first."""
        now = self._panel.state.snapshot
        in_use = [Recipe.of(part) for part in sources_of(now.data).values()]
        return [recipe for recipe in (*in_use, *reversed(now.readings)) if same_file(recipe.table, self._recipe.table)]

    def _with_sheet(self, sheet: str) -> Recipe:
        for recipe in self._earlier_readings():
            if recipe.table.sheet == sheet:
                return recipe
        return Recipe.for_new(open_table(self._recipe.table, sheet=sheet))

    def _with_reader(self, reader: str) -> Recipe:
        table = self._recipe.table
        for recipe in self._earlier_readings():
            if (recipe.table.sheet, recipe.reader) == (table.sheet, reader):
                return recipe
        return Recipe(table, reader=reader)

    def _with_encoding(self, encoding: str) -> Recipe:
        """Keep the choices unless the headers change. Filters go, since their labels may change."""
        table = open_table(self._recipe.table, encoding=encoding)
        if table.columns != self._recipe.table.columns:
            return Recipe.for_new(table)
        return replace(self._recipe.changing(encoding=None, where=None), table=table, notes=None)

    def _with_size(self, size: str | tuple[str, ...] | None) -> Recipe:
        recipe = self._recipe.changing(mass=None, size=size, unit=None)
        return recipe.changing(age=None, count=None, counts=None) if isinstance(size, tuple) else recipe

    def _with_readers(self, others: str | tuple[str, ...] | None) -> Recipe:
        first = self.pick["Age"].value
        return self._recipe.changing(age=[first, *as_list(others)] if others else first)

    def _with_groups(self, _: Any) -> Recipe:
        """A group that was picked out has no meaning under other labels."""
        first = self.pick["Group"].value
        second = self.pick["Group also by"].value
        recipe = self._recipe.with_all_groups() or self._recipe
        return recipe.changing(group=[first, *as_list(second)] if first and second else first)

    def _with_ids(self, _: Any) -> Recipe:
        own = self.pick["Fish ID"].value
        within = self.pick["ID within"].value
        return self._recipe.changing(individual=own and ([within, own] if within else own))

    def _with_conversion(self, _: Any) -> Recipe:
        return self._recipe.changing(mass=self._conversion.read() if self.convert.value else None)

    def show(self, recipe: Recipe, asked: Collection[str] = ()) -> None:
        """Show a recipe. The arguments that a question has `asked` for are not guessed."""
        self._recipe, table, given, pick = recipe, recipe.table, recipe.arguments, self.pick
        found = recognise(table)
        columns = [(name, name) for name in table.columns]
        size = given.get("size", None if "size" in asked else found.wide or found.size)
        size = tuple(size) if isinstance(size, list) else size
        rings = found.wide or numbered_rings(table, found.sizes)
        wide = [(f"{rings[0]} … {rings[-1]}", rings)] if rings else []
        *within, own = as_list(given.get("individual") or [None])
        offer(pick["Sheet"], [(name, name) for name in table.sheets], table.sheet)
        age, *readers = as_list(None if isinstance(size, tuple) else given.get("age", found.age))
        other_ages = [name for name in found.ages if name != age]
        together = [("all of these", tuple(other_ages))] if len(other_ages) > 1 else []
        offer(
            pick["Also read by"],
            [("nobody", None), *((name, name) for name in other_ages), *together],
            tuple(readers) if len(readers) > 1 else next(iter(readers), None),
        )
        offer(pick["Age"], [(_WIDE if isinstance(size, tuple) else "choose…", None), *columns], age)
        age_units = [(f"{unit}s", unit) for unit in sorted(PER_YEAR, key=PER_YEAR.__getitem__)]
        offer(pick["Age unit"], [("detect", None), *age_units], given.get("age_unit"))
        encodings = [(f"{script} ({name})", name) for name, script in _ENCODINGS.items()]
        offer(pick["Encoding"], [("detect", "auto"), *encodings], table.encoding or "auto")
        offer(pick["Size"], [("choose…", None), *wide, *columns], size)
        offer(
            pick["Unit"],
            [("unknown", None), *((u, u) for u in (*CM_PER_UNIT, *MASS_UNITS))],
            given.get("unit"),
        )
        group, *also = as_list(given.get("group"))
        offer(pick["Group"], [("none", None), *columns], group)
        offer(
            pick["Group also by"],
            [("nothing", None), *columns],
            tuple(also) if len(also) > 1 else next(iter(also), None),
        )
        offer(pick["Count"], [("none", False), *columns], given.get("count", found.count) or False)
        kinds = [("fish of one size", "fish"), ("the mean of its fish", "means")]
        offer(pick["A row is"], kinds, given.get("counts", "fish"))
        offer(pick["Fish ID"], [("none", False), *columns], own or False)
        offer(pick["ID within"], [("nothing", None), *columns], within[0] if within else None)
        offer(
            pick["Decimals"],
            [("detect", None), ("point: 1.5", "."), ("comma: 1,5", ",")],
            given.get("decimal"),
        )
        is_ages = recipe.reader == "read"
        for label, visible in {
            **dict.fromkeys(_FOR_AGES, True),
            "Sheet": len(table.sheets) > 1,
            "A row is": given.get("count"),
            "ID within": own,
            "Group also by": group,
            "Also read by": age and (readers or other_ages),
            "Encoding": table.encoding or table.guessed_encoding,
        }.items():
            show(pick[label], visible and (is_ages or label not in _FOR_AGES))
        show(self._for_ages, is_ages)
        set_class(self._pickers, "gw-labels-above", not is_ages)
        self._times.show(recipe, asked)
        self.convert.value = recipe.mass is not None
        if recipe.mass:
            self._conversion.write(recipe.mass)
            self.fitted_relation.converted_by(recipe.mass)
        show(self._conversion, recipe.mass)
        self.merge.value = write_ranges(recipe.merges)
        self._show_filters(columns)

    def _show_filters(self, columns: list[tuple[str, str]]) -> None:
        for name, line in self._filters.show([*self._recipe.where, None]).items():
            column, labels = line.children
            offer(column, [("all rows" if name is None else "remove this filter", None), *columns], name)
            if name is not None:
                self._show_labels(line, name)

    def _show_labels(self, line: ipw.HBox, name: str) -> None:
        labels = line.children[1]
        table = self._recipe.table
        kept = self._recipe.where[name]
        if isinstance(kept, slice):
            line.listed = None
            labels.options = kept = [in_words(kept)]
        elif line.listed is not table.frame:
            line.listed = table.frame
            labels.options = table.choices(name)[:_MOST_LABELS] if table.parts_of(name)[0] in table.columns else ()
        asked = {as_text(value).casefold() for value in as_list(kept)}
        labels.value = tuple(label for label in labels.options if label.casefold() in asked)

    def _filter_row(self, name: str | None) -> ipw.HBox:
        column = ipw.Dropdown(description="Keep only")
        labels = ipw.SelectMultiple(rows=3, tooltip="Hold Ctrl or ⌘ to keep several")
        show(labels, name)

        def others() -> dict[str, Any]:
            return {key: value for key, value in self._recipe.where.items() if key != name}

        def with_column(chosen: str | None) -> Recipe:
            if chosen is None:
                return self._recipe.changing(where=others())
            choices = self._recipe.table.choices(chosen)
            if not 0 < len(choices) <= _MOST_LABELS:
                raise DataError(f"{chosen!r} has {len(choices):,} different values. Filter by a column of labels.")
            return self._recipe.changing(where=others() | {chosen: choices})

        def with_labels(kept: tuple[str, ...]) -> Recipe:
            if isinstance(self._recipe.where[str(name)], slice):  # which can only be removed here
                return self._recipe
            return self._recipe.changing(where=self._recipe.where | {str(name): list(kept or labels.options)})

        self._panel.on_control(column, lambda chosen: self._apply(lambda: with_column(chosen)))
        self._panel.on_control(labels, lambda kept: self._apply(lambda: with_labels(kept)))
        line = row(column, labels)
        line.listed = None  # the cells whose labels are on offer, since listing them takes a pass over all rows
        return line
