"""Simulated files with something to clean, and the loader's controls for them."""

import io

import ipywidgets as ipw
import numpy as np
import pandas as pd
from support.samples import bertalanffy
from support.tagging import fabens
from support.widgets import control, upload_to, visible

SLIP = 8  # the row of a female with a length that is ten times too great


def perch(n=120):
    rng = np.random.default_rng(0)
    age = 1 + np.arange(n) // 2 % 10
    sex = np.resize(["F", "M"], n)
    length = (bertalanffy(age, np.where(sex == "F", 560, 480), 0.25, -0.7) + rng.normal(0, 14, n)).round()
    length[SLIP] *= 10
    return pd.DataFrame({"age": age, "length_mm": length, "girth": (0.6 * length).round(), "sex": sex})


def tagged_perch(n=40):
    rng = np.random.default_rng(1)
    release = rng.uniform(180, 420, n).round()
    time = rng.uniform(0.3, 3, n).round(2)
    recapture = (fabens(release, time, 520, 0.25) + rng.normal(0, 8, n)).round()
    columns = {"L1_mm": release, "L2_mm": recapture, "years_at_liberty": time}
    return pd.DataFrame(columns | {"bay": np.resize(["north", "south"], n)})


def workbook(**sheets):
    with pd.ExcelWriter(content := io.BytesIO()) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)
    return content.getvalue()


def upload_table(loader, frame, name="perch.csv"):
    upload_to(control(loader, "Upload a file"), name, frame.to_csv(index=False).encode())


def keep_only(loader, *labels):
    """Choose among the labels of the filter that is there."""
    (picker,) = (part for part in visible(loader) if isinstance(part, ipw.SelectMultiple))
    picker.value = labels
