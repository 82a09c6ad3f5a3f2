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
from growthwidgets.errors import DataError, FitError
from growthwidgets.fitting.method import TAG_METHODS, Method

_OF_TAGS = {"release": "size at release", "recapture": "size at recapture", "time": "time at liberty"}
_OF_AGES = ("age", "size", "count", "age_unit", "date", "birthday")


def run(arguments: Sequence[str]) -> None:
    """Raises `DataError` or `FitError`, for the caller to print."""
    options = _parser().parse_args(arguments)
    data = _read(options)
    choices = {"model": options.model, "errors": options.errors, "weights": options.weights}
    method = Method.of(options.tag_method or "fabens", options.ageing_error).arguments
    if options.prior:
        if method or options.intervals:
            raise FitError("--prior does not go with --ageing-error, --intervals or Laslett's method. Leave one out.")
        _print_posterior(options, gw.posterior(data, priors=dict(options.prior), **choices))
        return
    choices |= method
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
    add("--age", action="append", metavar="COL", help="the age column (default: recognised); repeat it for readers")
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
    add(
        "--prior",
        action="append",
        type=_prior,
        metavar="NAME=LOW,HIGH",
        help="give the posterior, with 95%% of this parameter's prior in the range; may be repeated",
    )
    add("--ageing-error", type=_share, metavar="SHARE", help="allow for misread ages: 0.1 for 10%%, or readers")
    add("--json", action="store_true", help="print JSON instead of text")
    add = parser.add_argument_group("tag returns").add_argument
    add("--tag-method", choices=TAG_METHODS, help="read the file as tag returns, and fit them in this way")
    for name in _OF_TAGS:
        add(f"--{name}", metavar="COL", help=f"the column of the {_OF_TAGS[name]} (default: recognised)")
    add("--time-unit", metavar="UNIT", help="year, month, week or day (default: the table's)")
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


def _prior(text: str) -> tuple[str, list[float]]:
    name, equals, ends = text.partition("=")
    if not (name and equals):
        raise argparse.ArgumentTypeError(f"write NAME=LOW,HIGH, such as L_inf=500,700, not {text!r}")
    return name, _numbers(ends)


def _share(text: str) -> float | str:
    try:
        return text if text == "readers" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"write a share such as 0.1, or readers, not {text!r}") from None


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
    common = {"group": options.each, "sheet": options.sheet, "decimal": options.decimal, "encoding": options.encoding}
    common["where"] = _where(options.where or []) or None
    common["day_first"] = options.date_order and options.date_order == "day"
    of_tags = {name: getattr(options, name) for name in (*_OF_TAGS, "time_unit")}
    if options.tag_method or any(of_tags.values()):
        if _design(options) or any(getattr(options, name) for name in _OF_AGES):
            raise DataError("Tag returns take no flags for ages, dates of capture or sampling. Leave those out.")
        return gw.read_tags(options.file, **of_tags, **common)
    data = gw.read(
        options.file,
        age=options.age[0] if options.age and len(options.age) == 1 else options.age,
        size=options.size,
        count=options.count,
        age_unit=options.age_unit,
        date=options.date,
        birthday=options.birthday,
        **common,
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


def _print_posterior(options: argparse.Namespace, found: gw.Posterior) -> None:
    def facts(own: gw.Posterior | FitError) -> dict[str, Any]:
        if isinstance(own, FitError):
            return {"notes": [str(own)]}
        numbers = {"params": own.params, "spread": own.spread, "intervals": _ends(own.intervals())}
        return numbers | {"effective_draws": own.effective_draws, "notes": [*own.data.notes, *own.notes]}

    groups = found.each_group() if options.each else {}
    each = {"groups": {label: facts(own) for label, own in groups.items()}} if groups else {}
    texts = [f"\nGroup {label!r}: {own}" for label, own in groups.items()]
    _print(options, {"model": found.model.name, **facts(found), **each}, found, *texts)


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
