"""The choices that put another likelihood in the place of the usual one."""

from numbers import Real
from typing import Any, NamedTuple

from ..arguments import one_of
from ..errors import FitError

TAG_METHODS = ("fabens", "laslett")


class Method(NamedTuple):
    """The fields are arguments of `fit`."""

    tag_method: str = "fabens"
    ageing_error: float | str | None = None

    @classmethod
    def of(cls, tag_method: Any = "fabens", ageing_error: Any = None) -> "Method":
        one_of("tag_method", tag_method, TAG_METHODS)
        if ageing_error is None or (isinstance(ageing_error, str) and ageing_error == "readers"):
            return cls(tag_method, ageing_error)
        if isinstance(ageing_error, bool) or not (isinstance(ageing_error, Real) and 0 <= float(ageing_error) <= 1):
            raise FitError(
                f"ageing_error cannot be {ageing_error!r}. Give a reading's standard deviation as a share of the age, "
                'such as 0.1 for 10%, or "readers" to estimate it from several readers.'
            )
        return cls(tag_method, float(ageing_error) or None)

    @property
    def arguments(self) -> dict[str, Any]:
        """Those that are not the default."""
        return {name: value for name, value in self._asdict().items() if value != self._field_defaults[name]}


USUAL = Method()
METHOD_ARGUMENTS = tuple(USUAL._asdict())
