"""The lessons, each a module with a ``PLAN``, or a plain file like a teacher's lab."""

from functools import cache
from importlib import import_module
from pathlib import Path

from ....arguments import one_of
from ....labs.lab import ENDING
from ....labs.lab_file import read_lab
from ..lab_plan import lab_plan
from ..steps import Plan

# The module's name, and its notebook. The start page keeps this order.
LESSONS = {
    "fit_by_eye": "01_fit_by_eye",
    "ford_walford": "02_ford_walford",
    "choose_a_model": "03_choose_a_model",
    "legal_size": "04_legal_size",
    "metabolism": "05_metabolism",
    "individuals": "06_individuals",
    "sampling": "09_sampling",
    "tags": "10_tags",
    "priors": "11_priors",
}


@cache
def plan_of(name: str) -> Plan:
    one_of("name", name, tuple(LESSONS))
    plain = Path(__file__).with_name(name + ENDING)
    if plain.exists():
        return lab_plan(read_lab(plain))
    return import_module(f".{name}", __name__).PLAN
