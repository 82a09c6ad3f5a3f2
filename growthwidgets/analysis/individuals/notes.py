"""What a reader of the estimates must know, whichever method made them."""

import numpy as np
import pandas as pd

from ...data import GrowthData
from ...fitting.sample import design_ignored
from ...models.maths import Array
from ...notes import Note
from ...text import names, number, plural
from ...wording import worded
from ..populations import groups_ignored
from .repeated_sizes import RepeatedSizes

_FEW_FISH = 20
# Metabolic theories put a at 2/3 to 0.9 for mass. In length, these are 3a - 2; a = 1 is the same for both.
_MASS_EXPONENTS = 0.6, 1.0


def notes_on(
    data: GrowthData, observed: RepeatedSizes, population: pd.DataFrame, residuals: Array, a: float
) -> list[Note]:
    notes = [*observed.notes, *groups_ignored(data)]
    if data.design is not None:
        notes.append(design_ignored("This fit takes the fish as a random sample"))
    a_is_free = "a" in population.index
    if data.quantity != "mass" and not a_is_free and _MASS_EXPONENTS[0] < a < _MASS_EXPONENTS[1]:
        what = "These sizes are lengths" if data.quantity == "length" else "These sizes may not be masses"
        notes.append(
            Note(
                "mass_exponents",
                f"{what}. The exponent a = {a:.3g}, and the reading of p and q as metabolism, are meant for "
                "mass. "
                + worded(
                    "Convert lengths with to_mass, or use a = 0 and b = 1, which is von Bertalanffy's curve for "
                    "length.",
                    "Tick “Convert length to mass” in Data, or use a = 0 and b = 1, which is von Bertalanffy's "
                    "curve for length.",
                ),
            )
        )
    followed = int((observed.rows > 1).sum())
    if followed < observed.count:
        notes.append(
            Note(
                "single_sizes",
                f"{observed.count - followed:,} fish with a single size: kept, with p and q mostly from the others.",
            )
        )
    if followed < _FEW_FISH:
        notes.append(
            Note(
                "few_units", f"Only {followed} fish have repeated sizes, so the spreads and the correlation are rough."
            )
        )
    asymptote = population.loc["asymptote"]
    largest = float(np.exp(observed.log_size.max()))
    if np.isfinite(asymptote["estimate"]) and (
        asymptote["upper"] > 2 * asymptote["lower"] or asymptote["estimate"] > 1.5 * largest
    ):
        notes.append(
            Note(
                "far_asymptote",
                f"The asymptote is weakly determined ({number(asymptote['lower'], 3)} to "
                f"{number(asymptote['upper'], 3)}; the largest size is {number(largest, 3)}). Fish caught young say "
                "little about their q: add older fish.",
            )
        )
    sigma = population.loc["sigma", "estimate"]
    if "sd_log_m0" not in population.index:
        notes += _shared_start(observed, residuals, sigma)
    return notes + _misfit(observed, residuals, sigma)


def _shared_start(observed: RepeatedSizes, residuals: Array, sigma: float) -> list[Note]:
    notes = []
    first = residuals[observed.time == 0]
    if len(first) >= _FEW_FISH and first.std() > sigma * max(1.2, 1 + 3 / np.sqrt(2 * len(first))):
        notes.append(
            Note(
                "m0_differs",
                f"Fish already differ at age {observed.start:g} (sd of log size {first.std():.2g}, against a "
                f"sigma of {sigma:.2g}), but the model gives them one m0. That inflates sigma, and can bias "
                "the spreads. Give each fish its own, "
                + worded(
                    "by maximum likelihood with vary_m0=True (“m₀ varies between fish” in the panel).",
                    "by maximum likelihood with “m₀ varies between fish”.",
                ),
            )
        )
    return notes


def _misfit(observed: RepeatedSizes, residuals: Array, sigma: float) -> list[Note]:
    notes = []
    ages, classes = np.unique(observed.time, return_inverse=True)
    if len(ages) > 30:
        classes = np.unique(np.round(observed.time / ages[-1] * 15), return_inverse=True)[1]
    counts = np.bincount(classes)
    bias = np.bincount(classes, residuals) / counts
    bias = np.where(np.abs(bias) > np.maximum(0.05, 4 * sigma / np.sqrt(counts)), bias, 0)
    if bias.any():
        worst = int(np.argmax(np.abs(bias)))
        age = observed.start + observed.time[classes == worst].mean()
        notes.append(
            Note(
                "misfit",
                f"The curves miss the data: at age {age:.3g}, sizes are "
                f"{abs(np.expm1(bias[worst])):.0%} {'above' if bias[worst] > 0 else 'below'} them on average. The "
                "intervals do not allow for that. Try other exponents.",
            )
        )
    far = np.abs(residuals) > 5 * sigma
    if far.any():
        notes.append(
            Note(
                "far_sizes",
                f"{plural(int(far.sum()), 'size')} more than 5 sigma from the fish's own curve, in "
                f"{names(list(observed.labels[np.unique(observed.fish[far])]), 5)}. Check for typing errors.",
            )
        )
    return notes
