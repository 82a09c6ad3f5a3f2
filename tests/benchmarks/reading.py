"""Time `read` against `pandas.read_csv`, and show how its time and memory grow with the rows.

Run it with ``python tests/benchmarks/reading.py``.
"""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

from growthwidgets.data import read

SMALL, LARGE = 34_000, 340_000


def tables(n):
    random = np.random.default_rng(0)
    age = np.minimum(random.geometric(0.25, n), 20)
    length = 600 * -np.expm1(-0.3 * (age + 1)) * random.lognormal(0, 0.08, n)
    sex = random.choice(["female", "male"], n)
    survey = {
        "setID": 2003001 + np.arange(n) // 40,
        "loc": random.integers(1, 4, n),
        "grid": random.integers(900, 1400, n),
        "year": 2003 + np.arange(n) * 12 // n,
        "tl": length.round().astype(int),
        "w": (1e-5 * length**3).round().astype(int),
        "sex": sex,
        "mat": np.where(age > 2, "mature", "immature"),
        "age": age,
    }
    return {
        "survey, 9 columns": survey,
        "age and length": {"age": age, "tl": length.round(1)},
        "unrounded": {"age": age + random.random(n), "tl": length},
        "numbered fish": {"id": np.arange(n), "age": age, "tl": length.round(1), "sex": sex},
        "tagged fish": {"tag": [f"T{i}" for i in range(n)], "age": age, "tl": length.round(1), "sex": sex},
    }


def best_times(path, baseline=pd.read_csv, repeats=5):
    """Alternate the two readers, so that a busy machine slows both."""
    times = np.empty((repeats, 2))
    for repeat in range(repeats):
        for column, reader in enumerate((read, baseline)):
            start = time.process_time()
            reader(path)
            times[repeat, column] = time.process_time() - start
    return times.min(axis=0)


def peak_memory(path):
    tracemalloc.start()
    read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    print(f"{LARGE:,} rows; at most 4x pandas. Growth from {SMALL:,} rows; linear is 10x.")
    print(f"{'table':18}{'read':>9}{'read_csv':>10}{'ratio':>7}{'time growth':>13}{'peak':>8}{'growth':>8}")
    small, large = tables(SMALL), tables(LARGE)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "fish.csv"
        for name in large:
            pd.DataFrame(small[name]).to_csv(path, index=False)
            small_time, small_peak = best_times(path)[0], peak_memory(path)
            pd.DataFrame(large[name]).to_csv(path, index=False)
            (ours, theirs), peak = best_times(path), peak_memory(path)
            print(
                f"{name:18}{ours * 1e3:6.0f} ms{theirs * 1e3:7.0f} ms{ours / theirs:6.1f}x"
                f"{ours / small_time:12.1f}x{peak / 1e6:5.0f} MB{peak / small_peak:7.1f}x"
            )
        book = Path(folder) / "fish.xlsx"
        pd.DataFrame(small["survey, 9 columns"]).to_excel(book, index=False)
        ours, theirs = best_times(book, lambda path: pd.read_excel(path, engine="calamine"))
        print(f"The survey's {SMALL:,} rows as .xlsx: {ours * 1e3:.0f} ms, {ours / theirs:.1f}x read_excel (calamine).")


if __name__ == "__main__":
    main()
