"""Results beyond the statistics: robustness, correlations and sample sizes."""

from dataclasses import replace

from rich.console import Group, RenderableType

from analysis.measures import MEASURES
from study.api import Study
from study.errors import StudyError
from study.tui.dialogs.fields import NAME_IT, Field, number
from study.tui.refusals import LABELS
from study.tui.tasks.task import KEEPING, Job, Task

_DIFFERENCE = number("The difference", 0, 1e12)
_EFFECT, _CORRELATION = number("The effect size", -100, 100), number("The correlation", -1, 1)
_PEOPLE, _POWER = number("The number of people", 2, 1e6), number("The power", 1, 99.99)
_ALPHA = number("Alpha", 1e-12, 0.5)
_TESTS = {
    "two-sample": "two groups",
    "paired": "two sessions of one group",
    "interaction": "two groups × two sessions",
}
_AIMS = (
    Field("power", "Power (%)", "80", _POWER, "Gives the least number of people who reach it."),
    Field("n", "Or people per group", "", _PEOPLE, "Gives their power instead."),
    Field("alpha", "Alpha", "", _ALPHA, "Two-sided. Blank for 0.05, or with a pilot for the study's own."),
)


def measure_names(study: Study) -> dict[str, str]:
    """Return what each key stands for, of the study's scales and of the signals' measures."""
    scales = {key: each.name for each in study.questionnaires.all() if each.stored for key in each.scales}
    extended = study.setting("hrv.extended")
    known = (each for each in MEASURES.values() if each.role != "window" and (extended or not each.extended))
    return scales | {each.key: each.label + f" ({each.unit})" * bool(each.unit) for each in known}


def measures_field(study: Study, blank: str) -> Field:
    return Field("measures", "Measures", hint=f"Such as: rmssd, hf. {blank}", names=measure_names(study))


def robustness(study: Study) -> Task:
    def run(job: Job) -> RenderableType:
        found = study.robustness(*job.names("measures"), progress=job.tell, cancel=job.stopped.is_set)
        return Group("Stopped. Starting again goes on from here.", found) if job.stopped.is_set() else found

    field = measures_field(study, "Blank for the plan's primary outcomes.")
    intro = "Repeats the claims under other defensible choices. It can take minutes, and can be stopped."
    return Task("Robustness", run, [field], intro=intro, verb="Start", stop=KEEPING)


def correlate(study: Study) -> Task:
    hint = "A measure or a numeric detail, such as rmssd, stress or age."
    first = Field("x", "Of", "", NAME_IT, hint, names=measure_names(study))
    fields = [first, replace(first, key="y", label="With")]
    return Task("Correlation", lambda job: study.correlate(job["x"], job["y"]), fields, verb="Show")


def _aim(job: Job) -> tuple[int | None, float | None]:
    """Return the number of people, or else the power as a share."""
    n, percent = _PEOPLE(job["n"]), _POWER(job["power"])
    return (round(n), None) if n else (None, percent and percent / 100)


def power_of_effect(study: Study) -> Task:
    def run(job: Job) -> str:
        from study.power import solve

        if (d := _EFFECT(job["d"])) is None:
            raise StudyError("Give the effect size.")
        (n, power), alpha = _aim(job), _ALPHA(job["alpha"]) or 0.05
        return solve(job["test"], d, _CORRELATION(job["r"]), alpha, n, None, power).sentence

    size = "The difference in SDs: d_z for one group; for groups × sessions, the difference in change."
    fields = [
        Field("test", "Comparing", "two-sample", options=_TESTS),
        Field("d", "Effect size d", "", _EFFECT, size),
        Field("r", "Correlation r", "", _CORRELATION, "Between the sessions. Only for groups × sessions."),
    ]
    return Task("Sample size", run, [*fields, *_AIMS], verb="Show")


def power_of_pilot(study: Study) -> Task:
    def run(job: Job) -> str:
        (n, power), alpha, difference = _aim(job), _ALPHA(job["alpha"]), _DIFFERENCE(job["difference"])
        return study.power(job["measure"], difference=difference, alpha=alpha, n=n, power=power).sentence

    fields = [
        Field("measure", "Measure", "", NAME_IT, "Such as rmssd.", names=measure_names(study)),
        Field("difference", LABELS["difference"], "", _DIFFERENCE, "The one to detect, in its own unit."),
    ]
    return Task("Sample size", run, [*fields, *_AIMS], intro="This study is taken as the pilot.", verb="Show")
