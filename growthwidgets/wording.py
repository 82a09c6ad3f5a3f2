"""One cause, two wordings: messages in Python name arguments, and messages on the screen name controls.

A message is a plain string in Python's wording, so it can be joined to others, pickled and saved. `worded` remembers
the screen's wording of a passage, and `for_screen` swaps it in wherever that passage turns up. A passage that is saved
in a file must be worded at import, since another process will show it.
"""

import re

_ON_SCREEN: dict[str, str] = {}
_SYMBOLS = {
    "L_inf": "L∞",
    "L_r": "Lᵣ",
    "L1": "L₁",
    "L2": "L₂",
    "L3": "L₃",
    "t_r": "tᵣ",
    "t0": "t₀",
    "t_i": "tᵢ",
    "ts": "tₛ",
    "xi": "ξ",
    "ln_N": "ln N",
    "m0": "m₀",
    "y_max": "yₘₐₓ",
    "g_alpha": "gα",
    "g_beta": "gβ",
    "selection_range": "The selection range",
    "nu": "ν",
    "s_D": "mean deviation",
    "sd_young": "sd of the young",
    "sd_old": "sd of the old",
    "correlation_p_m0": "correlation",
    "correlation_q_m0": "correlation",
}
# Names in quotes are the user's own columns and labels. A spread is named after what varies, as in sd_ln_K.
_QUOTED_OR_PARAMETER = re.compile(rf"(?<!\w)'[^']*'|\b(?:{'|'.join(_SYMBOLS)}|sd_\w+)\b")


def worded(python: str, screen: str) -> str:
    """Give the passage for Python, and remember what the screen says in its place.

    >>> note = "These data have no groups. " + worded('Read with group="Sex".', "Choose a Group.")
    >>> note
    'These data have no groups. Read with group="Sex".'
    >>> for_screen(note)
    'These data have no groups. Choose a Group.'
    """
    _ON_SCREEN[python] = screen
    return python


def for_screen(message: str) -> str:
    """The message with controls in place of arguments, and symbols in place of parameters' names."""
    for python in sorted(_ON_SCREEN.copy(), key=len, reverse=True):  # one passage may hold another
        message = message.replace(python, _ON_SCREEN[python])
    return _QUOTED_OR_PARAMETER.sub(lambda found: _symbol(found[0]), message)


def _symbol(name: str) -> str:
    if name in _SYMBOLS:
        return _SYMBOLS[name]
    for prefix, words in ("sd_ln_", "sd of ln"), ("sd_log_", "sd of ln"), ("sd_", "sd of"):
        if name.startswith(prefix):
            return f"{words} {_symbol(name.removeprefix(prefix))}"
    return name
