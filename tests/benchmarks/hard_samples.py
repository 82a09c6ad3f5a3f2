"""Priors, Laslett's method and ageing error: how often their intervals hold the truth, and how fast they are.

python tests/benchmarks/hard_samples.py [coverage | speed | nuts | drag]
"""

import resource
import sys
import tempfile
import time
import timeit
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax
from support import hard
from support.samples import bertalanffy, table

import growthwidgets as gw
from growthwidgets.fitting.tags.laslett import Pairs, Values, placed_nodes

SURVEYS = 300
PRIORS = {"L_inf": (450, 800), "K": (0.12, 0.4), "t0": (-1.0, 0.0)}
DRAG = """async ([x, y]) => {
    const band = [...document.querySelectorAll('.gw-figure path.line')].find(p => p.style.fill == 'rgb(0, 114, 178)');
    let redraws = 0, step = 0, before = band.getAttribute('d');
    for (const stop = performance.now() + 4000; performance.now() < stop; step++) {
        const place = {bubbles: true, buttons: 1, view: window, clientX: x, clientY: y + Math.abs(step % 80 - 40) - 20};
        window.dispatchEvent(new MouseEvent('mousemove', place));
        await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
        if (band.getAttribute('d') !== before) [redraws, before] = [redraws + 1, band.getAttribute('d')];
    }
    return redraws / 4;
}"""


def holds_truth(fit):
    limits = fit.intervals()
    return [limits["lower"][name] <= truth <= limits["upper"][name] for name, truth in (("L_inf", 600), ("K", 0.25))]


def report(name, make, plain, **method):
    samples = [make(seed) for seed in range(SURVEYS)]
    ours = np.mean([holds_truth(gw.fit(data, **plain, **method)) for data in samples], axis=0)
    usual = np.mean([holds_truth(gw.fit(data, **plain)) for data in samples], axis=0)
    print(f"{name}: {ours[0]:.1%}, {ours[1]:.1%}; without the method {usual[0]:.1%}, {usual[1]:.1%}", flush=True)


def from_the_prior(seed, oldest):
    rng = np.random.default_rng(seed)
    ends = np.array([np.log(PRIORS["L_inf"]), np.log(PRIORS["K"]), PRIORS["t0"]])
    truth = rng.normal(ends.mean(axis=1), np.ptp(ends, axis=1) / 3.92)
    truth[:2] = np.exp(truth[:2])
    age = rng.choice(np.arange(1, oldest + 1), 100, p=hard.thinning(np.arange(oldest)))
    size = bertalanffy(age, *truth) * rng.lognormal(0, 0.1, 100)
    limits = gw.posterior(table(age, size), priors=PRIORS, errors="lognormal").intervals().iloc[:3]
    return (limits["lower"] <= truth) & (truth <= limits["upper"])


def coverage():
    surveys = {ages: {"ages": ages} for ages in hard.RELEASE_AGES}
    surveys["fish alike, measured to 12 mm"] = {"n": 400, "cv": 0, "error": 12, "liberty": (0.1, 1)}
    for name, options in surveys.items():
        report(name, lambda seed, own=options: gw.read_tags(hard.tagged(seed, **own)), {}, tag_method="laslett")
    for c in 0.1, 0.15:
        plain = {"errors": "proportional"}
        report(f"c = {c}", lambda seed, c=c: gw.read(hard.misread(seed, c=c)), plain, ageing_error=c)
    for oldest in 3, 12:
        shares = np.mean([from_the_prior(seed, oldest) for seed in range(1000)], axis=0)
        print(f"truth from the prior, ages to {oldest}: {np.round(100 * shares, 1)}")


def plain_laslett(tags):
    """The same integral at the same nodes, with SciPy's own differences, from the truth."""
    fish = tags.to_numpy().T

    def deviance(x):
        L_inf, K, sd_L_inf, sd, age, sd_age = np.exp(x)
        at = Values(K * L_inf, K, (K * sd_L_inf) ** 2, sd**2, np.log(age), sd_age)
        z = placed_nodes(lambda z, which: Pairs(at, fish[:, which], z).log_density(), len(tags))
        return -np.log(np.exp(Pairs(at, fish, z).log_density()).sum(axis=0) * (z[1] - z[0]) + 1e-300).sum()

    return -minimize(deviance, np.log([600, 0.25, 60, 3, 2.8, 0.35]), method="L-BFGS-B", tol=1e-10).fun


def plain_ageing(frame):
    ages, chances = hard.reading_chances(frame[["age1"]].to_numpy(), 0.1)
    size = frame[["length_mm"]].to_numpy()

    def deviance(x):
        f = bertalanffy(ages, np.exp(x[0]), np.exp(x[1]), x[2])
        sd = np.exp(x[3]) * f
        sizes = np.exp(-(((size - f) / sd) ** 2) / 2) / (sd * np.sqrt(2 * np.pi))
        return -np.log((chances * sizes) @ softmax(x[4:]) + 1e-300).sum()

    counts = np.log([(frame["age1"] == age).sum() + 0.5 for age in ages])
    return -minimize(
        deviance, [np.log(600), np.log(0.25), -0.5, np.log(0.1), *counts], method="L-BFGS-B", tol=1e-10
    ).fun


def seconds(work):
    return np.median(timeit.repeat(work, number=1, repeat=5))


def speed():
    cases = {
        "Laslett": (hard.tagged, 500, gw.read_tags, {"tag_method": "laslett"}, plain_laslett),
        "ageing error": (hard.misread, 1000, gw.read, {"ageing_error": 0.1, "errors": "proportional"}, plain_ageing),
    }
    for name, (make, n, read, method, plain) in cases.items():
        for seed in range(3):
            frame = make(seed, n)
            data = read(frame)
            ours = seconds(lambda: gw.fit(data, **method))  # noqa: B023
            theirs = seconds(lambda: plain(frame))  # noqa: B023
            gain = gw.fit(data, **method).log_likelihood - plain(frame)
            print(f"{name}, {n}: {1000 * ours:.0f} ms, {theirs / ours:.1f}x as fast, log-likelihood {gain:+.4f}")
        data = read(make(0, 10 * n))
        ours = seconds(lambda: gw.fit(data, **method))  # noqa: B023
        print(f"{name}, {10 * n}: {1000 * ours:.0f} ms, {resource.getrusage(0).ru_maxrss / 1024:.0f} MB")


def nuts():
    import jax
    import numpyro
    from numpyro import distributions
    from numpyro.diagnostics import effective_sample_size

    def model(age, size):
        L_inf = numpyro.sample("L_inf", distributions.LogNormal(np.log(600), np.log(800 / 450) / 3.92))
        K = numpyro.sample("K", distributions.LogNormal(np.log(0.12 * 0.4) / 2, np.log(0.4 / 0.12) / 3.92))
        t0 = numpyro.sample("t0", distributions.Normal(-0.5, 1 / 3.92))
        sd = numpyro.sample("sd", distributions.LogUniform(1.0, 1000.0))
        numpyro.sample("size", distributions.Normal(L_inf * (1 - jax.numpy.exp(-K * (age - t0))), sd), obs=size)

    for n in 300, 33734:
        frame = hard.misread(0, n, c=0)
        data = gw.read(frame)
        ours = seconds(lambda own=data: gw.posterior(own, priors=PRIORS).intervals())
        start = time.perf_counter()
        kernel = numpyro.infer.NUTS(model, dense_mass=True, init_strategy=numpyro.infer.init_to_median)
        run = numpyro.infer.MCMC(kernel, num_warmup=500, num_samples=3000, progress_bar=False)
        run.run(jax.random.key(0), *frame.to_numpy().T)
        least = min(effective_sample_size(np.asarray(own)) for own in run.get_samples(True).values())
        theirs = time.perf_counter() - start
        effective = gw.posterior(data, priors=PRIORS).effective_draws
        print(f"{n} fish: {1000 * ours:.0f} ms, {effective:.0f} effective; NUTS {theirs / ours:.0f}x, {least:.0f}")


def drag():
    """The pointer moves in every frame, on loopback. A redraw is a frame with a new band."""
    from support.browser import chromium, start_voila, upload
    from support.pages import centre, handle, open_tab, settled, shows

    with chromium() as browser, start_voila(browser) as voila, tempfile.TemporaryDirectory() as folder:
        young = gw.read(hard.misread(0, 600, c=0).query("age1 < 4"))
        gw.GrowthState(young, priors={"L_inf": (500, 700)}).save(f"{folder}/young.growth.json")
        page = voila.open()
        open_tab(page, "Data")
        upload(page, f"{folder}/young.growth.json")
        open_tab(page, "Curve")
        shows(page, "95% credible")
        settled(page)
        x, y = centre(handle(page, "prior"))
        page.mouse.move(x, y)
        page.mouse.down()
        print(f"{page.evaluate(DRAG, [x, y]):.1f} redraws of the band a second")


if __name__ == "__main__":
    parts = {"coverage": coverage, "speed": speed, "nuts": nuts, "drag": drag}
    for part in sys.argv[1:] or parts:
        parts[part]()
