"""A seeded user who tries whatever an explorer shows, and holds it to the three rules of the screen after each step."""

import html
import logging
import random
import re
from collections import Counter

import bqplot as bq
import ipywidgets as ipw
import numpy as np
import pandas as pd
from support.late_jobs import LateJobs
from support.rules import ChoicesLast, check_download, check_results
from support.samples import bertalanffy
from support.tagging import fabens, somers
from support.widgets import click_at, open_tab, open_title, tab_titles, text, upload_to, visible, walk

import growthwidgets as gw
from growthwidgets.models import MODELS
from growthwidgets.widgets.controls.sampling_picker import SamplingPicker
from growthwidgets.widgets.controls.slider_row import SliderRow

NOT_CHOSEN = re.compile("download|Bayesian|free exponents")  # these need the internet, or too long
# An argument, a call, a name with an underscore or an attribute.
PYTHON = re.compile(r"[a-z]{2}=|\b(?!exp)[a-z]{3,}\(|\b[A-Za-z]+_[A-Za-z]\w*|\b(?:gw|data|fit|state)\.[a-z]{2}|`")
QUICK_TO_RANK = {name: MODELS[name] for name in ("von_bertalanffy", "linear", "bounded_exponential")}
SLOW_ON_TAGS = {model.label for name, model in MODELS.items() if name not in ("von_bertalanffy", "linear")}
DOWNLOAD_EVERY = 40  # steps
TYPED = ["", "x", "0", "1", "-1", "0.3", "2/3", "3", "40", "500", "1e9", "1e-9", "inf", "nan", "3-4", "5+", "<b>$"]


def awkward_tables():
    """Simulated tables, by name. Most share their columns, and differ in the labels of their groups."""
    rng = np.random.default_rng(0)

    def fish(age, labels, size=None):
        size = bertalanffy(age, 500, 0.3, -1) if size is None else size
        size = (size * rng.lognormal(0, 0.05, len(age))).round(1)
        return pd.DataFrame({"age": age, "length_mm": size, "sex": np.resize(labels, len(age))})

    ages = np.repeat(np.arange(1.0, 9), 6)
    followed = fish(np.tile(np.arange(1.0, 6), 8), ["F"] * 5 + ["M"] * 5).assign(fish_id=np.repeat(range(8), 5))
    return {
        "two sexes": fish(ages, ["F", "M"]),
        "three labels": fish(ages, ["<i>a", "b", "c", None]),
        "one label": fish(ages, ["F"]),
        "a group of one": fish(ages, ["F", "M"] * 23 + ["F", "U"]),
        "from age zero": fish(ages - 1, ["male", "female"]),
        "fractional ages": fish(rng.uniform(0.2, 9, 70).round(3), ["F", "M"]),
        "three ages": fish(np.repeat([1.0, 2, 3], 2), ["F", "M"]),
        "no asymptote": fish(ages, ["F", "M"], 20 * ages**1.2),
        "no growth": fish(ages, ["F", "M"], 300 - ages),
        "a slip": fish(ages, ["F", "M"], bertalanffy(ages, 500, 0.3, -1) * np.r_[np.ones(47), 10]),
        "masses": fish(ages, ["F", "M"], bertalanffy(ages, 9, 0.3, -1) ** 3).rename(columns={"length_mm": "mass_g"}),
        "counts": fish(ages, ["F", "M"]).assign(count=rng.integers(1, 9, len(ages))),
        "followed": followed,
    }


def other_tables():
    """Simulated tag returns, and ages with dates and masses."""
    rng = np.random.default_rng(0)
    release, time = rng.uniform(150, 420, 24).round(), rng.uniform(0, 3, 24).round(2)
    recapture = (fabens(release, time, 500, 0.3) + rng.normal(0, 8, 24)).round()
    tags = pd.DataFrame({"L1_mm": release, "L2_mm": recapture, "years_at_liberty": time})
    caught = pd.Timestamp("2020-01-05") + pd.to_timedelta(rng.integers(0, 360, 48), "D")
    dated = tags.iloc[:, :2].assign(date1=caught[:24], date2=caught[:24] + pd.to_timedelta(365 * time // 1, "D"))
    age = np.repeat(np.arange(4), 12)
    length = (somers(age + caught.day_of_year.to_numpy() / 366, 500, 0.3, -1, 0.9, 0.4) + rng.normal(0, 5, 48)).round()
    return {
        "tags": tags,
        "dated tags": dated,
        "tags with a doubtful time": tags.rename(columns={"years_at_liberty": "dt"}).assign(dt=(12 * time).round()),
        "tags with no asymptote": tags.assign(L2_mm=release * (1 + time / 4)),
        "three tags": tags.head(3),
        "dated": pd.DataFrame({"age": age, "length_mm": length, "date": caught, "mass_g": (length / 46) ** 3}),
    }


def python_in_messages(widget):
    """The visible notes, errors and tooltips that hold Python. What is quoted is the user's own, such as a column."""
    messages = []
    for part in visible(widget):
        messages.append(getattr(part, "tooltip", None) or "")
        if isinstance(part, ipw.HTML):
            messages += map(html.unescape, re.findall(r'class="gw-(?:note|error)"[^>]*>(.*?)</p>', part.value))
    users_own = r"(?<![\w=])'[^']*'|(?<=rows where )\w+|(?<=row where )\w+"  # the note on a filter quotes no column
    return [message for message in messages if PYTHON.search(re.sub(users_own, "", message))]


class Tracebacks(logging.Handler):
    def __init__(self):
        super().__init__()
        self.errors = []

    def emit(self, record):
        if record.exc_info:
            self.errors.append(record.exc_info[1])


class RandomWalk:
    """`steps` says what was done, to explain a failure. With `tags`, it meets tag returns, and only quick curves."""

    def __init__(self, seed, tags=False):
        self.random = random.Random(seed)
        self.tags = tags
        self.tables = awkward_tables()
        if tags:
            self.tables = other_tables() | {"two sexes": self.tables["two sexes"]}
        self.steps = []
        self.action = ""  # the last one, in the words of `rules.KINDS`
        self.last_seen = None
        self.uses = Counter()
        self.checked = Counter()
        self.jobs = LateJobs(lambda: self.random.random() < 0.35)
        self.started = {}  # for each waiting job, the action that began it and the inputs after that
        self.explorer = gw.GrowthExplorer(self.new_data())
        self.choices = ChoicesLast(self.explorer)

    def run(self, steps):
        tracebacks, log = Tracebacks(), logging.getLogger("growthwidgets")
        level = log.level
        log.setLevel(logging.DEBUG)
        logging.getLogger().addHandler(tracebacks)
        try:
            with self.jobs:
                for number in range(1, steps + 1):
                    self.download() if number % DOWNLOAD_EVERY == 0 else self.step()
                    if tracebacks.errors:
                        raise tracebacks.errors[0]
                    self.check()
        except Exception as error:
            raise AssertionError("after " + "\n".join(self.steps)) from error
        finally:
            logging.getLogger().removeHandler(tracebacks)
            log.setLevel(level)
            self.explorer.close()

    def check(self):
        assert "Something unexpected" not in text(self.explorer)
        assert not python_in_messages(self.explorer), python_in_messages(self.explorer)
        now = self.explorer.state.snapshot
        for job in self.jobs.waiting:
            self.started.setdefault(job, (self.action, now.fit_inputs))
        self.choices.check(self.action)
        self.checked["choices"] += len(self.choices.chosen) + len(self.choices.left_out)
        seen = now.fit_inputs, now.settings, open_title(self.explorer), len(self.jobs.waiting)
        if seen != self.last_seen or self.action == "Cancel":
            with self.jobs.in_time():
                self.checked["results"] += check_results(self.explorer)
        self.last_seen = seen

    def step(self):
        shown = [w for w in visible(self.explorer) if not getattr(w, "disabled", False)]
        cancels = [w for w in shown if getattr(w, "description", "") == "Cancel"]
        pages = [w for w in shown if isinstance(w, ipw.Tab | ipw.Accordion)]
        chance = self.random.random()
        if self.jobs.waiting and self.random.random() < 0.4:
            self.click(cancels[0]) if cancels and chance < 0.3 else self.end_job()
        elif chance < 0.1:
            self.assign_data()
        elif chance < 0.2:
            self.open_page(self.random.choice(tab_titles(self.explorer)))
        elif chance < 0.3 and pages:
            self.turn(self.random.choice(pages))
        else:
            options = [(w, act) for kind, act in self.actions().items() for w in shown if isinstance(w, kind)]
            # Untried controls first, or those that are always in view would crowd out the pages' own.
            weights = [1 / (1 + self.uses[self.name_of(widget)]) ** 2 for widget, _ in options]
            ((widget, act),) = self.random.choices(options, weights)
            self.uses[self.name_of(widget)] += 1
            act(widget)

    def end_job(self):
        """It finishes the action that began it, unless the inputs have changed since. Then it may change nothing."""
        job = self.random.choice(self.jobs.waiting)
        self.action, inputs = self.started.pop(job)
        self.steps.append(f"the job of {self.action!r} ends")
        before = self.explorer.state.snapshot
        self.jobs.end(job)
        self.checked["late jobs"] += 1
        if inputs != before.fit_inputs:
            assert self.explorer.state.snapshot is before

    def download(self):
        while self.jobs.waiting:
            self.end_job()
            self.check()
        with self.jobs.in_time():
            self.open_page("Export")
            self.checked["downloads"] += check_download(self.explorer._panels["Export"])

    def open_page(self, title):
        self.action = "turn"
        self.steps.append(f"page {title!r}")
        open_tab(self.explorer, title)

    def name_of(self, widget):
        """What a user would call a control. Most say it themselves."""
        label = getattr(widget, "description", "")
        for box in walk(self.explorer):
            if widget not in getattr(box, "children", ()):
                continue
            if isinstance(box, SliderRow) and label not in ("Hold", "Prior"):
                return f"slider {box.parameter.symbol}"
            if "gw-rank" in box._dom_classes:
                return f"row of the AIC table: {label}"
        page = open_title(self.explorer)
        if isinstance(widget, ipw.Dropdown) and "shared" in widget._options_labels:
            return f"switch {label}"
        if isinstance(widget, ipw.Checkbox) and page == "Random effects" and label not in ("Hold", "Prior", "Live"):
            return f"tick {label}"
        pickers = (box for box in walk(self.explorer) if isinstance(box, SamplingPicker))
        if isinstance(widget, ipw.Text) and any(widget in walk(picker) for picker in pickers):
            return f"design box {label}"
        if isinstance(widget, ipw.Text) and not label:
            return "prior box" if "prior" in (widget.tooltip or "") else "size box"
        return label or type(widget).__name__

    def actions(self):
        return {
            ipw.Button: self.click,
            ipw.Checkbox | ipw.ToggleButton: self.toggle,
            ipw.Dropdown | ipw.Select | ipw.RadioButtons | ipw.ToggleButtons | ipw.SelectionSlider: self.choose,
            ipw.SelectMultiple: self.choose_several,
            ipw.FloatSlider | ipw.IntSlider | ipw.BoundedFloatText | ipw.BoundedIntText: self.slide,
            ipw.Text | ipw.Textarea | ipw.FloatText | ipw.IntText: self.type,
            ipw.FileUpload: self.upload,
            bq.Figure: self.point,
        }

    def note(self, widget, what):
        self.action = "drag" if str(what).startswith("drag") else self.name_of(widget)
        self.steps.append(f"{type(widget).__name__} {self.name_of(widget)!r}: {what}")

    def table(self):
        name = self.random.choice(list(self.tables))
        self.steps.append(f"table {name!r}")
        return self.tables[name]

    def new_data(self):
        if self.random.random() < 0.15:
            name = self.random.choice(["turbot", "walleye_means", "salmon_mass", "simulated_young_trout"])
            self.steps.append(f"example {name!r}")
            return gw.datasets.load(name)
        table = self.table()
        if "age" not in table:
            tags = gw.read_tags(table, time_unit="month" if "dt" in table else None)
            return self.random.choice([tags, [gw.read(self.tables["two sexes"]), tags]])
        if "date" in table:
            return gw.read(table, date="date")
        return gw.read(table, group="sex", individual="fish_id" if "fish_id" in table else None)

    def assign_data(self):
        state = self.explorer.state
        data, changes = state.data, {"new": self.new_data, "other": self.new_data}
        if isinstance(data, gw.GrowthData):
            changes |= self.changes_of_ages(data)
        name = self.random.choice(list(changes))
        self.action = name
        self.steps.append(f"state.data: {name}")
        try:
            state.data = changes[name]()
        except (gw.DataError, gw.FitError):
            assert state.data is data

    def changes_of_ages(self, data):
        rows = data.frame
        changes = {
            "without": lambda: data.without(rows.index[rows["age"] == self.random.choice(list(rows["age"]))]),
            "restore": data.restore,
            "merge_ages": lambda: data.merge_ages((rows["age"].median(), None)),
        }
        if "group" in rows and rows["group"].notna().any():
            changes["where"] = lambda: data.where(group=self.random.choice(list(rows["group"].dropna())))
        if self.tags:
            changes["with tags"] = lambda: [data, gw.read_tags(self.tables["dated tags"])]
        return changes

    def turn(self, pages):
        index = self.random.randrange(len(pages.children))
        self.note(pages, pages.titles[index])
        pages.selected_index = index

    def click(self, button):
        self.note(button, "click")
        button.click()

    def toggle(self, box):
        self.note(box, not box.value)
        box.value = not box.value

    def may_choose(self, label):
        return not NOT_CHOSEN.search(label) and not (label in SLOW_ON_TAGS if self.tags else "tag returns" in label)

    def choose(self, picker):
        offered = [i for i, label in enumerate(picker._options_labels) if self.may_choose(label)]
        if offered:
            index = self.random.choice(offered)
            self.note(picker, picker._options_labels[index])
            picker.index = index

    def choose_several(self, picker):
        index = tuple(i for i in range(len(picker.options)) if self.random.random() < 0.6)
        self.note(picker, index)
        picker.index = index

    def slide(self, slider):
        share = self.random.choice([0, 1, self.random.random(), self.random.random()])
        value = slider.min + round(share * (slider.max - slider.min) / (slider.step or 1)) * (slider.step or 1)
        self.note(slider, value)
        slider.value = value

    def type(self, box):
        if isinstance(box, ipw.Textarea):
            self.note(box, "paste")
            box.value = self.table().to_csv(sep="\t", index=False)
            return
        value = self.random.choice(TYPED if isinstance(box, ipw.Text) else [-1, 0, 1, 40, 10**6])
        self.note(box, repr(value))
        box.value = value

    def upload(self, button):
        content = self.table().to_csv(index=False).encode()
        self.note(button, "upload")
        upload_to(button, "fish.csv", content)

    def point(self, figure):
        """Drag a handle, click on something that is drawn, or click anywhere."""
        self.action = "point"
        x, y = (self.random.uniform(*figure.limits(axis)) for axis in "xy")
        handles = [mark for mark in figure.marks if getattr(mark, "enable_move", False) and len(mark.x) == 1]
        if handles and self.random.random() < 0.5:
            handle = self.random.choice(handles)
            self.note(figure, f"drag to {x}, {y}")
            with handle.hold_trait_notifications():
                handle.x, handle.y = handle.x if handle.restrict_y else [x], handle.y if handle.restrict_x else [y]
        elif figure.click_area is not None:
            marks = [mark for mark in figure.marks if np.shape(mark.x) == np.shape(mark.y) and np.ndim(mark.x) == 2]
            drawn = [at for mark in marks for at in zip(mark.x.flat, mark.y.flat, strict=True) if np.isfinite(at).all()]
            if drawn and self.random.random() < 0.7:
                x, y = map(float, self.random.choice(drawn))
            self.note(figure, f"click at {x}, {y}")
            click_at(figure, x, y)
