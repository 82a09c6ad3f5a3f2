"""One cause, two wordings: a message in Python names arguments, and on the screen it names controls."""

import re

_SYMBOLS = {
    "L_inf": "L∞",
    "L_r": "Lᵣ",
    "L0": "L₀",
    "L1": "L₁",
    "L2": "L₂",
    "L3": "L₃",
    "t_r": "tᵣ",
    "t0": "t₀",
    "t_i": "tᵢ",
    "ts": "tₛ",
    "xi": "ξ",
    "ln_N": "ln N",
    "varying_cv": "varying cv",
    "m0": "m₀",
    "y_max": "yₘₐₓ",
    "g_alpha": "gα",
    "g_beta": "gβ",
    "nu": "ν",
    "s_D": "mean deviation",
    "selection_range": "The selection range",
    "sd_young": "sd of the young",
    "sd_old": "sd of the old",
    "cv_young": "cv of the young",
    "cv_old": "cv of the old",
    "release_age": "age at release",
    "sd_release_age": "sd of ln age at release",
    "ageing_cv": "ageing error",
    "phi_prime": "φ′",
    "omega": "ω",
    "correlation_p_m0": "correlation",
    "correlation_q_m0": "correlation",
}
# Names in quotes are the user's own columns and labels. A spread is named after what varies, as in sd_ln_K.
_QUOTED_OR_PARAMETER = re.compile(rf"(?<!\w)'[^']*'|\b(?:{'|'.join(_SYMBOLS)}|sd_\w+)\b")


class Message(str):
    """A string in Python's wording, which carries the screen's.

    Both wordings outlast ``+`` and `sentences`. An f-string or ``str.join`` keeps only Python's.
    """

    _screen: str

    def __new__(cls, python: str, screen: str | None = None) -> "Message":
        message = super().__new__(cls, python)
        message._screen = _own_wording(python) if screen is None else screen
        return message

    @property
    def screen(self) -> str:
        """With controls in place of arguments, and symbols in place of parameters' names."""
        return with_symbols(self._screen)

    def __add__(self, other: str) -> "Message":
        return Message(f"{self}{other}", self._screen + _own_wording(other))

    def __radd__(self, other: str) -> "Message":
        return Message(f"{other}{self}", _own_wording(other) + self._screen)


def _own_wording(text: str) -> str:
    return text._screen if isinstance(text, Message) else text


def worded(python: str, screen: str) -> Message:
    """A passage that reads differently on the screen.

    >>> message = "These data have no groups. " + worded('Read with group="Sex".', "Choose a Group.")
    >>> message
    'These data have no groups. Read with group="Sex".'
    >>> message.screen
    'These data have no groups. Choose a Group.'
    """
    return Message(python, screen)


def message_of(part: str | Exception) -> Message:
    """Any text, or that of an error, with both its wordings."""
    if isinstance(part, Exception):
        is_ours = len(part.args) == 1 and isinstance(part.args[0], Message)
        return Message(part.args[0] if is_ours else str(part))
    return Message(part)


def sentences(*parts: str | Exception) -> Message:
    """The parts that are not empty, with spaces between them."""
    messages = [message for message in map(message_of, parts) if message]
    return Message(" ".join(messages), " ".join(map(_own_wording, messages)))


def for_screen(message: str | Exception) -> str:
    return message_of(message).screen


def with_symbols(text: str) -> str:
    """Write L∞ for L_inf, and so on."""
    return _QUOTED_OR_PARAMETER.sub(lambda found: _symbol(found[0]), text)


def _symbol(name: str) -> str:
    if name in _SYMBOLS:
        return _SYMBOLS[name]
    for prefix, words in ("sd_ln_", "sd of ln"), ("sd_log_", "sd of ln"), ("sd_", "sd of"):
        if name.startswith(prefix):
            return f"{words} {_symbol(name.removeprefix(prefix))}"
    return name
