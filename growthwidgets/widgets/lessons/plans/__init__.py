"""The lessons, one module each, with a ``PLAN``."""

from importlib import import_module

from ....arguments import one_of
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
}


def plan_of(name: str) -> Plan:
    one_of("name", name, tuple(LESSONS))
    return import_module(f".{name}", __name__).PLAN
