"""Where a lab's fish come from: a table or saved work beside it, an example, or a simulation."""

import inspect
from pathlib import Path
from typing import Any, NamedTuple

from ..analysis.simulation import simulate
from ..data import datasets, from_arrays, open_table, read, recognise
from ..data.kinds import AnyData
from ..data.reading.files.sources import file_bytes, is_saved_work
from ..data.tags import read_tags
from ..errors import DataError
from ..fitting.tags.unplaced import original_of
from ..text import listed, quoted
from ..widgets.core.saving.work import from_bytes
from . import limits
from .answers import Setup

_POOL_PER_SAMPLE = 20  # a simulated pool is this many samples large, so that two students share few fish


class Fish(NamedTuple):
    data: AnyData
    setup: Setup = Setup()  # that of saved work
    table_file: Path | None = None  # which students may have as it is
    is_example: bool = False


def from_name(name: str, folder: Path, arguments: dict[str, Any]) -> Fish:
    path = folder / name
    if Path(name).name != name or "\\" in name or "\x00" in name or path.resolve().parent != folder.resolve():
        raise DataError(
            f"{quoted(name)} is not in the lab's own folder. Put the file beside the lab, and give its name alone."
        )
    if path.is_file():
        return _from_file(path, arguments)
    examples = {example.casefold(): example for example in datasets.catalog().index}
    if name.casefold() not in examples:
        raise DataError(
            f"There is no file {quoted(name)} beside the lab, and no example of that name. Put the file there, "
            "or name an example such as 'simulated_walleye'."
        )
    data = datasets.load(examples[name.casefold()])
    if arguments:
        data = _read(data.origin.table, data.origin.arguments | arguments)
    return Fish(data, is_example=True)


def _from_file(path: Path, arguments: dict[str, Any]) -> Fish:
    content = file_bytes(str(path))
    if not is_saved_work(content):
        table = open_table(content, name=path.stem, sheet=arguments.get("sheet"), encoding=arguments.get("encoding"))
        return Fish(_read(table, arguments), table_file=path)
    if arguments:
        raise DataError("Saved work has its columns chosen already. Remove [read].")
    now = from_bytes(content, refit=False).snapshot
    if now.priors or now.sample.method.arguments:
        raise DataError("A lab's keys cannot use priors, Laslett's method or ageing error. Save the work without them.")
    return Fish(now.data, Setup(original_of(now.model), now.errors, now.weights, tuple(sorted(now.held.items()))))


def _read(table: Any, arguments: dict[str, Any]) -> AnyData:
    """Ages, by sex if the table has one, as in the explorer; or else tag returns."""
    of_ages = _arguments_of(read)
    if arguments.keys() <= {*of_ages}:
        by_sex: dict[str, Any] = {"group": recognise(table).sex}
        try:
            return read(table, **(by_sex | arguments))
        except DataError as error:
            if error.reader != "read_tags":
                raise DataError(f"{error} Such choices go under [read], one on each line.") from None
    if not arguments.keys() <= {*_arguments_of(read_tags)}:
        raise DataError(f"[read] has {listed(arguments)}. For aged fish it takes {listed(of_ages)}.")
    return read_tags(table, **arguments)


def simulated(given: dict[str, Any], sample: int | None) -> Fish:
    known = list(inspect.signature(simulate).parameters)
    if unknown := [name for name in given if name not in known]:
        raise DataError(f"[simulate] has no {quoted(unknown[0])}. It takes {listed(known)}.")
    if not isinstance(given.get("params"), dict):
        raise DataError("[simulate] needs the true curve, as in params = { L_inf = 600, K = 0.3, t0 = -0.5 }.")
    arguments: dict[str, Any] = {"model": "von_bertalanffy", "seed": 0} | given
    if sample is not None:
        arguments.setdefault("n", min(_POOL_PER_SAMPLE * sample, limits.SIMULATED_FISH))
    if isinstance(arguments.get("n"), int | float) and arguments["n"] > limits.SIMULATED_FISH:
        raise DataError(f"A lab can simulate up to {limits.SIMULATED_FISH:,} fish. Lower n.")
    catch = simulate(**arguments)
    # Rounded, so that machines whose last digits differ still have the same fish.
    sizes = [float(f"{size:.5g}") for size in catch.rows.size]
    return Fish(from_arrays(catch.rows.age, sizes, quantity=catch.quantity, unit=catch.unit, name="Simulated fish"))


def _arguments_of(reader: Any) -> list[str]:
    return list(inspect.signature(reader).parameters)[1:]
