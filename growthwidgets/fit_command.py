"""The command ``growthwidgets fit``."""

import argparse
import json
import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import growthwidgets as gw
from growthwidgets.data.designs import Design
from growthwidgets.errors import DataError


def run(arguments: Sequence[str]) -> None:
    """Raises `DataError` or `FitError`, for the caller to print."""
    options = _parser().parse_args(arguments)
    data = _read(options)
    choices = {"model": options.model, "errors": options.errors, "weights": options.weights}
    if options.each:
        each = gw.fit_each(data, **choices, intervals=options.intervals or "wald")
        _print(options, _of_each(each, options), each)
        return
    fit = gw.fit(data, **choices)
    intervals = fit.intervals(options.intervals, seed=0) if options.intervals else None
    _print(options, _of_fit(fit, intervals), fit, intervals)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="growthwidgets fit", description="Fit a growth curve to a file of sizes at age and print it."
    )
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a text table or an Excel workbook")
    add("--model", default="von_bertalanffy", help="the curve's name (default: %(default)s)")
    add("--age", metavar="COL", help="the age column (default: recognised)")
    add("--size", metavar="COL", help="the length or mass column (default: recognised)")
    add("--count", metavar="COL", help="the column with the number of fish in each row (default: recognised)")
    add("--errors", default="normal", help="normal (default), proportional, varying, varying_cv, lognormal or relative")
    add("--weights", default="fish", help="what counts equally: each fish (default) or each age")
    add("--sheet", metavar="NAME", help="the workbook's sheet (default: the first with usable data)")
    add(
        "--where",
        action="append",
        type=_condition,
        metavar="COL=VALUE",
        help="keep only the rows with this value, or within a range such as Year=2005..2010; may be repeated",
    )
    add(
        "--each",
        action="append",
        metavar="COL",
        help="fit every group of this column alone; repeat it to cross columns",
    )
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, where the file is ambiguous")
    add("--age-unit", metavar="UNIT", help="year, quarter, month, week, day or hour (default: the table's, or year)")
    add("--date", action="append", metavar="COL", help="the dates of capture; or repeat it for year, month and day")
    add("--birthday", metavar="DAY", help="with --date, makes ages fractional: 04-01 or '1 April' (default: 1 January)")
    add("--date-order", choices=["day", "month"], help="what comes first in 03/04/2020, where no date shows it")
    add("--encoding", metavar="NAME", help="a text file's encoding, such as cp1250 (default: guessed)")
    add("--intervals", metavar="METHOD", help="add 95%% intervals: wald, robust, profile or bootstrap")
    add("--json", action="store_true", help="print JSON instead of text")
    add = parser.add_argument_group("how the fish were sampled, in the unit of the sizes").add_argument
    add("--lower-limit", type=float, metavar="SIZE", help="no smaller fish were kept")
    add("--upper-limit", type=float, metavar="SIZE", help="no larger fish were kept")
    add("--length-strata", type=_numbers, metavar="WIDTH[,START]", help="fish were chosen for ageing by length class")
    add("--trawl", type=_numbers, metavar="L50,RANGE", help="the gear's L50 and selection range")
    add("--gill-net", type=_numbers, metavar="MODE,WIDTH", help="the size caught best, and the width of the bell")
    return parser


def _condition(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not (column and equals):
        raise argparse.ArgumentTypeError(f"write COL=VALUE, such as Sex=F, not {text!r}")
    return column, value


def _numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"write numbers with a comma between, such as 330,60, not {text!r}") from None


def _design(options: argparse.Namespace) -> Design | None:
    limits = [options.lower_limit, options.upper_limit]
    flags: dict[Callable[..., Design], list[float] | None] = {
        gw.SizeLimits: None if limits == [None, None] else limits,
        gw.LengthStrata: options.length_strata,
        gw.Trawl: options.trawl,
        gw.GillNet: options.gill_net,
    }
    given = [(kind, values) for kind, values in flags.items() if values]
    if len(given) > 1:
        raise DataError("The fish can have one sampling design only. Give the flags of one.")
    try:
        return given[0][0](*given[0][1]) if given else None
    except TypeError:
        raise DataError("This design takes other numbers. See: growthwidgets fit --help.") from None


def _where(conditions: Sequence[tuple[str, str]]) -> dict[str, Any]:
    values: dict[str, list[str]] = {}
    for column, value in conditions:
        values.setdefault(column, []).append(value)
    where: dict[str, Any] = dict(values)
    for column, (first, *others) in values.items():
        ends = re.fullmatch(r"(-?\d+(?:\.\d+)?)?\.\.(-?\d+(?:\.\d+)?)?", first)
        if ends and any(ends.groups()) and not others:
            where[column] = slice(*(end and (float(end) if "." in end else int(end)) for end in ends.groups()))
    return where


def _read(options: argparse.Namespace) -> Any:
    data = gw.read(
        options.file,
        age=options.age,
        size=options.size,
        count=options.count,
        group=options.each,
        sheet=options.sheet,
        where=_where(options.where or []) or None,
        decimal=options.decimal,
        age_unit=options.age_unit,
        encoding=options.encoding,
        date=options.date,
        birthday=options.birthday,
        day_first=options.date_order and options.date_order == "day",
    )
    return data.sampled_by(_design(options))


def _of_fit(fit: gw.Fit, intervals: gw.Intervals | None) -> dict[str, Any]:
    result = {
        "model": fit.model.name,
        "n": int(fit.n),
        "k": int(fit.k),
        "sse": fit.sse,
        "aic": fit.aic,
        "aicc": fit.aicc,
        "params": fit.params,
        "notes": [*fit.data.notes, *fit.notes, *(() if intervals is None else intervals.notes)],
        "log_likelihood": fit.log_likelihood,
        "spread": fit.spread,
    }
    return result if intervals is None else result | {"intervals": _ends(intervals)}


def _ends(intervals: gw.Intervals) -> dict[str, list[float]]:
    return {name: [low, high] for name, _, low, high in intervals.itertuples()}


def _of_each(each: gw.EachFit, options: argparse.Namespace) -> dict[str, Any]:
    return {"model": options.model, "groups": each.table.to_dict("index"), "notes": [*each.data.notes, *each.notes]}


def _print(options: argparse.Namespace, facts: dict[str, Any], *results: object) -> None:
    if options.json:
        print(json.dumps(_finite(facts), indent=2, allow_nan=False))
    else:
        print(*(result for result in results if result is not None), sep="\n")


def _finite(value: Any) -> Any:
    """JSON has no infinity and no NaN."""
    if isinstance(value, dict):
        return {name: _finite(own) for name, own in value.items()}
    if isinstance(value, list):
        return [_finite(own) for own in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
