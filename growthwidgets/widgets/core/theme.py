"""One palette (Okabe & Ito's, safe for colour-blind readers) that shows on light and dark backgrounds."""

import re
from functools import cache
from importlib.resources import files

SKY, BLUE, VERMILION, GREEN = "#56B4E9", "#0072B2", "#D55E00", "#009E73"
ORANGE, PURPLE, YELLOW, GREY = "#E69F00", "#CC79A7", "#F0E442", "#8A8A8A"
SERIES = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, GREY, YELLOW)


@cache
def stylesheet() -> str:
    css = files(__package__).joinpath("theme.css").read_text(encoding="utf-8")
    return "<style>{}</style>".format(re.sub(r"/\*.*?\*/|\s+", " ", css, flags=re.S))
