"""Example data: printed tables and simulated samples that are bundled, and public files that are not."""

from dataclasses import replace
from typing import Any

import pandas as pd

from growthwidgets.data.examples import public
from growthwidgets.data.examples.bundled import BUNDLED
from growthwidgets.data.labels import find_column
from growthwidgets.data.reading.files.sources import open_table
from growthwidgets.data.reading.reader import read
from growthwidgets.data.steps import RecipeStep
from growthwidgets.data.tags import read_tags
from growthwidgets.errors import DataError

__all__ = ["catalog", "load", "prefetch"]


def load(name: str) -> Any:
    """Load an example, with its columns, units and credit set: `GrowthData`, or `TagData` for tag returns.

    A public file is downloaded on first use into the folder that ``GROWTHWIDGETS_DATA`` names, or else
    into the user's cache.

    Parameters
    ----------
    name : str
        A name from `catalog`, in any case, with or without its file's ending.

    Examples
    --------
    >>> load("simulated_walleye")
    <GrowthData 'Simulated walleye': 300 fish, ages 1 to 14 years, length in mm>
    """
    stem = str(name)[:-4] if str(name).lower().endswith((".csv", ".tab")) else name
    name = find_column(stem, [*BUNDLED, *public.public_files()], "example")
    if name in BUNDLED:
        example = BUNDLED[name]
        table = open_table(example.table())
        arguments = example.arguments or {}
        kind = example.kind
        title = example.title
        source = f"{example.source} ({example.licence})"
    else:
        entry = public.public_files()[name]
        table = open_table(public.fetch(entry))
        arguments = entry.arguments()
        kind = entry.kind
        title = entry.title
        source = f"{entry.credit} (licence: {entry.licence})"
    steps = (RecipeStep("datasets.load", (name,), {}),)
    reader = read_tags if kind == "tags" else read
    data = reader(replace(table, name=title, source=source, steps=steps), **arguments)
    return replace(data, origin=replace(data.origin, as_loaded=True))


def catalog() -> pd.DataFrame:
    """List the examples by name, with `title`, `what`, `source`, `licence`, `bundled`, `url` and `kind`.

    The kind is "ages" or "tags". For a simulated sample, `what` states the true parameters.

    Examples
    --------
    >>> catalog().loc["WalleyeErie2", "licence"]
    'GPL-2.0-or-later'
    """
    rows = {name: (e.title, e.what, e.source, e.licence, True, "", e.kind) for name, e in BUNDLED.items()}
    rows |= {
        name: (e.title, e.what, e.credit, e.licence, False, e.url, e.kind) for name, e in public.public_files().items()
    }
    columns = ["title", "what", "source", "licence", "bundled", "url", "kind"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("name")


def prefetch() -> list[str]:
    """Download every public file into the cache, and give the names of those that it still lacks.

    Being offline is no error. When the server has been unavailable three times in a row, the rest are not tried.

    Examples
    --------
    >>> prefetch()  # doctest: +SKIP
    []
    """
    failures = 0
    for entry in public.public_files().values():
        try:
            public.fetch(entry)
            failures = 0
        except public.ServerUnavailable:
            failures += 1
        except DataError:
            continue
        if failures == 3:
            break
    return [name for name, entry in public.public_files().items() if public.cached(entry) is None]
