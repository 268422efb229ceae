"""Writes the pages that follow from declarations. Run `make docs` after changing a setting or a measure."""

from pathlib import Path

from analysis.measures import MEASURES
from study import config

DOCS = Path(__file__).parents[2] / "docs"
_GENERATED = "<!-- `make docs` writes this page. -->\n"


def _row(*cells):
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def settings_page():
    lines = [
        _GENERATED,
        "# Settings",
        "",
        "Run `study config KEY VALUE`, or edit the study's `study.toml`. On the command line a list can be",
        "typed as `lf,hf`, and values by name as `rmssd=5`. A misspelt key or a bad value is refused.",
        "A [design](commands.md#setting-up) may start with other values than these defaults.",
        "",
        "Measures, groups, sessions and covariates can be named in any case, and before the data come.",
        "`study status`, `check`, `stats` and `report` warn of a name that the study does not have.",
    ]
    defaults, current = config.Config().flat(), None
    for key, section, _, field in config.fields():
        if section != current:
            about = " ".join(config.sections()[section].__doc__.split()) if section else ""
            lines += ["", f"## {section}", "", about] if section else []
            lines += ["", _row("Key", "Default", "Meaning"), "|---|---|---|"]
            current = section
        lines.append(_row(f"`{key}`", f"`{config.as_toml(defaults[key])}`", config.explain(field)))
    return "\n".join(lines) + "\n"


def measures_page():
    lines = [
        _GENERATED,
        "# Measures",
        "",
        "The keys that `study stats` takes and exports use. An *outcome* is tested by default, and *context*",
        "only when named. A *window* measure appears only in `study export windows`. *Extended HRV*",
        "needs `hrv.extended`. The scales of [questionnaires](../guides/questionnaires.md) are measures too.",
        "",
        _row("Key", "Measure", "Unit", "Step", "Role", "Family for Holm's adjustment"),
        "|---|---|---|---|---|---|",
        *(_row(f"`{m.key}`", m.label, m.unit, m.method, m.role, m.family) for m in MEASURES.values()),
    ]
    return "\n".join(lines) + "\n"


PAGES = {"reference/settings.md": settings_page, "reference/measures.md": measures_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        (DOCS / name).write_text(page(), encoding="utf-8")
