"""The ways to write one curve, with chosen sizes and ages that suit the data."""

from ..models import Francis, Model, Schnute, VonBertalanffy
from ..models.curve import Means
from ..models.holds import point_family


def typical_size(means: Means) -> float:
    """A round size between the smallest and the largest mean."""
    return float(f"{0.35 * means.size.min() + 0.65 * means.size.max():.2g}")


def forms_of(model: Model, means: Means, size: float | None = None) -> dict[str, Model]:
    """By their names on the screen, the usual one first. ``size`` is the chosen one, by default a typical size."""
    family = point_family(model)
    if family is None:
        return {}
    forms: dict[str, Model] = {
        f"with {family().parameters[-1].symbol} (the usual one)": family(),
        "with L₀, the size at birth": family(t_r=0),
        "age tᵣ at a chosen size": family(L_r=size or typical_size(means)),
        "size Lᵣ at a chosen age": family(t_r=float(f"{means.age[0] + means.span / 3:.1g}")),
    }
    if family is VonBertalanffy:
        forms |= {
            "Schnute: the same curve, by two sizes and K": Schnute(),
            "Francis: the same curve, by three sizes": Francis(),
        }
    return forms


def form_of(model: Model, means: Means) -> str | None:
    return next((name for name, form in forms_of(model, means).items() if form.parameters == model.parameters), None)


def covered(model: Model, means: Means) -> Model:
    """The model for new data. A chosen size or age that they do not cover is chosen again."""
    form = form_of(model, means)
    values = {"size": means.size, "age": means.age}
    if form is None or all(
        values[p.kind].min() <= v <= values[p.kind].max() for p, v in model.chosen_parameters().items()
    ):
        return model
    return forms_of(model, means)[form]
