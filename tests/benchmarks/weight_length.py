"""How often the 95% intervals of the weight-length relation cover the truth."""

import numpy as np
import pandas as pd

import growthwidgets as gw

SURVEYS = 1000
TRUTH = np.array([0.01, 3.1])


def coverage(what, spread):
    rng, hits = np.random.default_rng(1), {"wald": np.zeros(2), "robust": np.zeros(2)}
    for _ in range(SURVEYS):
        age = np.minimum(rng.geometric(0.22, 120), 15)
        cm = 60 * -np.expm1(-0.3 * (age + 0.2)) * np.exp(0.08 * rng.normal(size=120))
        grams = TRUTH[0] * cm ** TRUTH[1] * np.exp(spread(cm) * rng.normal(size=120))
        table = pd.DataFrame({"age": age, "length_cm": cm, "mass_g": grams})
        relation = gw.weight_length(gw.read(table, age="age", size="length_cm"), "mass_g")
        for method in hits:
            _, lower, upper = relation.intervals(method).to_numpy().T
            hits[method] += (lower < TRUTH) & (upper > TRUTH)
    for method, count in hits.items():
        print(f"{what}, {method}: coefficient {count[0] / SURVEYS:.1%}, exponent {count[1] / SURVEYS:.1%}")


def main():
    coverage("sd of ln mass 0.1", lambda cm: 0.1)
    coverage("sd of ln mass 4/cm", lambda cm: 4 / cm)


if __name__ == "__main__":
    main()
