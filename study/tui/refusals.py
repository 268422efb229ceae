"""Messages that name a command or a flag, reworded for someone who has keys and fields instead."""

import re

_ANALYSE_FIRST = "Run `study analyze` first."
_PHRASES = {
    _ANALYSE_FIRST: "Press a to analyse them first.",
    "`study analyze` redoes them.": "Analysing again redoes them.",
    "See `study status`.": "The overview says why.",
    "Name one with `study -C DIR`, or create one with `study init DIR`.": "",
    ": a column of the manifest, or --rate": "",
    ": a column of the manifest, or --kind": "",
    "`study plan --freeze` puts": "Freezing puts",
    "Leave out --wide": "Set --wide to no",
    "Leave --session out": "Leave --session blank",
    "such as --pattern": "in --pattern, such as",
    "such as --items": "such as",
    "--items takes FIRST:LAST": "--items takes two columns",
    "--date-order dmy or --date-order mdy": "the --date-order",
    "--decimal . or --decimal ,": "point or comma.",
    "--decimal , for one or --decimal . for": "--decimal as comma for one, or as point for",
    "`resp_offset` or --resp-offset": "its offset (in a manifest, `resp_offset`)",
    "Name one with --group": "Choose one",
    "Change them in `study tui`": "Change them with Edit (e)",
    " or `study tui`": " or Edit (e)",
    ", as in `study schedule --add-group yoga --add-group control`": " in `study schedule`",
    ", with --add-condition": "",
    "study schedule --add-condition A --add-condition B": "`study schedule`, then c",
    ", or --resp-file": " in the manifest",
    ", or --block": "",
    ". Try fewer --jobs": "",
    "Undo them, or delete the recording with `study remove`,": "Undo them, or remove the recording,",
}
LABELS = {
    "create": "Add new names", "update": "Replace values", "sheet": "Sheet", "encoding": "Encoding",
    "decimal": "Decimal mark", "date-order": "Date order", "missing": "Missing codes",
    "instrument": "Questionnaire", "session": "Session", "id": "Code column", "group": "Group column",
    "items": "Item columns", "coding": "Coding", "covariate": "Keep columns", "pattern": "Pattern",
    "ecg": "ECG", "pulse": "Pulse wave", "resp": "Respiration", "rate": "Rate", "kind": "Kind",
    "corrected": "Cleaned already", "wide": "Wide", "without": "Leave out", "strata": "Balance within",
    "difference": "Difference",
}  # fmt: skip
"""The field that stands for each option of the commands."""
_PLACES = {
    "analyze": "Analyse (a)", "stats": "Statistics (s)", "report": "Report (w)", "status": "the overview",
    "tui": "the overview", "exclude": "Exclude (x)", "remove": "Recordings (r)", "inspect": "Recordings (r)",
    "schedule": "Groups (g)", "plan": "Plan (m, p)", "config": "Settings (m, o)",
    "questionnaire": "Questionnaires (m, q)", "import forms": "Import forms (m, f)",
    "randomize": "Allocate by lot (m, l)", "robustness": "Robustness (m, b)", "check": "Check (m, c)",
    "backup": "Back up (m, k)", "log": "the audit trail (m, t)", "restore": "Restore a backup (m, z)",
    "init": "Create a study (m, z)", "erase": "Release code (p, u)", "power": "Sample size (m, n)",
}  # fmt: skip
"""Where each command's work is done, with the keys that lead there from the overview."""
_COMMAND = re.compile(rf"(?:\b([Rr])un )?`study ({'|'.join(_PLACES)})\b[^`]*`")
_SWITCH = re.compile(r"\b([Gg])ive --(create|update)\b")
_OPTION = re.compile(rf"(?:--|`(?=\w+`))({'|'.join(LABELS)})(?![\w-])(`|=| COLUMN| FIRST:LAST)?")


def explained(message: object) -> str:
    """Return a refusal or warning, with keys where it names a command, and fields where it names options."""
    text = str(message)
    for old, new in _PHRASES.items():
        text = text.replace(old, new)
    text = _COMMAND.sub(lambda found: {"R": "Use ", "r": "use "}.get(found[1], "") + _PLACES[found[2]], text)
    text = _SWITCH.sub(lambda found: f"{'Set' if found[1] == 'G' else 'set'} --{found[2]} to yes", text)
    return _OPTION.sub(lambda found: f"“{LABELS[found[1]]}”" + " " * (found[2] == "="), text)


def names_field(message: str, key: str) -> bool:
    """Return whether a refusal, as the study worded it, asks for an option or blames a setting."""
    return bool(re.search(rf"(--|`|: (?=\w+\.)){re.escape(key)}(?![\w-])", message))


def needs_analysis(error: Exception) -> bool:
    return _ANALYSE_FIRST in str(error)


def doubts_encoding(warning: str) -> bool:
    return "--encoding" in warning
