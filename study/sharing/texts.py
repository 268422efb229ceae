"""The README, the plan, the settings and the versions of a shared folder."""

import textwrap
from collections.abc import Callable, Collection, Iterator

from analysis.claims.record import Freeze
from analysis.dataset import Dataset
from reports.claims.plan import plan_text
from reports.document.text import counted, listed
from reports.section import Context
from study.config import Config, as_toml
from study.entry.freeze import analysis_settings
from study.entry.names import unspaced
from study.plan import settings_lines
from study.sharing.anonymous import Anonymous
from study.sharing.tables import ABOUT
from study.sharing.telling import Telling

_WIDTH = 100
_FILES = ABOUT | {
    "plan.md": "The analysis plan, and what changed after it was frozen",
    "settings.toml": "Every setting of the analysis",
    "versions.txt": "The software that ran",
    "analysis.R": "Recomputes the primary results from the tables",
    "recordings.csv": "The file of each person's session, as a manifest for `study import recordings`",
}
_SIGNALS = (
    "The folders `sub-*` hold the recordings in BIDS. Each file is one session, from 0 s, and holds only the "
    "channels that were analysed, unfiltered. `n/a` is a missing sample. Where a device gave only intervals "
    "between beats, those are in `_beh.tsv`. Corrections that were made by hand are in `_events.tsv`. The "
    "study found its beats in the whole recording, so those near a session's edges may be found otherwise."
)


def _config(dataset: Dataset) -> Config:
    return Config(**dict(dataset.settings))


def settings_text(dataset: Dataset) -> str:
    """The title, the lists of private columns and the paths of wordings stay out."""
    lines, current = ["# The settings of the analysis. This file can serve as a study.toml."], ""
    for key, value in analysis_settings(_config(dataset)).items():
        section, _, name = key.partition(".")
        lines += ["", f"[{section}]"] if section != current else []
        lines, current = [*lines, f"{name} = {as_toml(value)}"], section
    return "\n".join(lines) + "\n"


def versions_text(dataset: Dataset) -> str:
    return "".join(f"{name} {version}\n" for name, version in dataset.versions.items())


def shared_plan(shared: Anonymous, freeze: Freeze | None, telling: Telling) -> str:
    """The plan is written afresh, since the frozen text holds the title."""
    dataset, config = shared.dataset, _config(shared.dataset)

    def tells(change: str) -> bool:
        named = (unspaced(name) in unspaced(change) for name in shared.unnamed)
        return bool(telling.surely(change)) or any(named)

    text = plan_text(Context(dataset), dataset.measures, settings_lines(config, config.plan.primary))
    return "\n".join([text, "## Status", "", *_status(freeze, analysis_settings(config), tells)]) + "\n"


def _status(freeze: Freeze | None, keys: Collection[str], tells: Callable[[str], bool]) -> Iterator[str]:
    if freeze is None:
        yield "The plan was not frozen, so nothing shows that it came before the results."
        return
    people = freeze.people_with_data
    when = f"when {counted(people, 'participant')} had data" if people else "before any data were entered"
    since = "These changes followed:" if freeze.changes else "It has not changed."
    yield f"The plan was frozen {when}. {since}"
    others = 0
    for change in freeze.changes:
        if (key := change.what.partition(" changed ")[0]) in keys:
            yield (
                f"- {key} changed"
                if tells(change.what.removeprefix(f"{key} changed "))
                else f"- {change.what}"
            )
        else:
            others += 1
    if others:
        kinds = "an exclusion, inclusion, erasure or move, a redefined questionnaire, or a new freeze"
        yield f"- {counted(others, 'other event')}: {kinds}"


def readme(shared: Anonymous, files: Collection[str]) -> str:
    dataset = shared.dataset
    sizes = dataset.participants["group"].value_counts()
    groups = listed(f"{sizes.get(group, 0)} in {group}" for group in dataset.layout.groups)
    left = listed(f"{count} in {group}" for group, count in shared.excluded.items())
    excluded = f"Not included here: {sum(shared.excluded.values())} excluded ({left})." if left else ""
    primary = listed(f"`{key}`" for key in dataset.settings.plan.primary)
    about = [
        "The participants and all their data are simulated." * dataset.simulated,
        f"The data of {counted(len(dataset.participants), 'participant')}: {groups}.",
        excluded or "Nobody was excluded.",
        dataset.allocation,
        f"Primary outcomes: {primary}." if primary else "The plan names no primary outcome.",
    ]
    table = [f"| `{name}` | {meaning} |" for name, meaning in _FILES.items() if name in files]
    parts = [
        f"# {dataset.title}",
        _filled(" ".join(filter(None, about))),
        "\n".join(["| File | Holds |", "|---|---|", *table]),
        "Tables are UTF-8 CSV, unrounded. An empty cell is a missing value.",
        "## Recomputing the results",
        "    Rscript -e 'install.packages(\"afex\")'\n    Rscript analysis.R",
        _filled(
            "The script fits the primary claims and their ANOVAs from `measures.csv` and `participants.csv`, "
            "and compares them with `claims.csv` and `stats.csv`. `Rscript analysis.R all` does so "
            "for every outcome. It does not repeat the checks that make a verdict doubtful."
        ),
        *(["## Recordings", _filled(_SIGNALS)] if "recordings.csv" in files else []),
        "## Privacy",
        _filled(
            "Codes were drawn at random for this folder, and no key was kept. Names, contacts, notes, dates, "
            "file names and reasons for exclusion are left out. Do not try to identify anyone."
        ),
    ]
    return "\n\n".join(parts) + "\n"


def _filled(text: str) -> str:
    return textwrap.fill(text, _WIDTH, break_long_words=False, break_on_hyphens=False)
