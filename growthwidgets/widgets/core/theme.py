"""One palette (Okabe & Ito's, safe for colour-blind readers) that shows on light and dark backgrounds."""

import re
from functools import cache
from importlib.resources import files

from .download import run_when_shown

SKY = "#56B4E9"
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
YELLOW = "#F0E442"
GREY = "#8A8A8A"
SERIES = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, GREY, YELLOW)


def _compact(name: str) -> str:
    source = files(__package__).joinpath(name).read_text(encoding="utf-8")
    return re.sub(r"/\*.*?\*/|\s+", " ", source, flags=re.S)


@cache
def stylesheet() -> str:
    return f"<style>{_compact('theme.css')}{_compact('frame.css')}</style>{run_when_shown(_compact('page.js'))}"
