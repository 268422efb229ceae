"""The dialogs that add, edit, exclude and erase a participant. Each returns the code, or None."""

import re
from collections.abc import Collection, Sequence
from functools import partial

from study.api import Study
from study.entry.allocation.randomize import DrawOffer
from study.entry.details import DETAILS, checked_covariate, checked_detail
from study.entry.names import checked_name, fold
from study.entry.participants import Person
from study.entry.roster import UNASSIGNED
from study.errors import StudyError
from study.tui.dialogs.ask import Ask
from study.tui.dialogs.fields import Field, FieldsDialog, Values, named, required, typed_number
from study.tui.text import editable

_COVARIATE = "covariate:"
_KEYS = [key for key in DETAILS if key != "excluded"]
_PRIVATE = "Optional. It never reaches an export or a report."


def person_dialog(
    study: Study, person: Person, groups: Sequence[str], codes: Collection[str], offer: DrawOffer
) -> FieldsDialog[str]:
    """Return the dialog that edits `person`, or adds one if the code is blank."""
    taken = {fold(code) for code in codes} - {fold(person.code)}

    def check_code(text: str) -> None:
        if fold(checked_name(text, "participant's code")) in taken:
            raise StudyError(f"Participant '{text.strip()}' already exists. Use another code.")

    group, options = person.group, named(groups)
    if offer.draws_groups and not person.code:
        options[UNASSIGNED] = f"{UNASSIGNED}: draw at random"
        group = group if offer.strata is None else UNASSIGNED
    strata = dict.fromkeys(name for name in offer.strata or () if name not in DETAILS)
    covariates = {**strata, **person.covariates}
    fields = [
        Field("code", "Code", person.code, check_code, "Any text, such as P001 or 007."),
        Field("group", "Group", group, options=options),
        *(_detail_field(key, person) for key in _KEYS),
        *(Field(_COVARIATE + name, name, editable(value)) for name, value in covariates.items()),
        Field(
            "new_name", "New covariate", check=_check_covariate, hint="Optional: its name, then its value."
        ),
        Field("new_value", "=", beside=True),
    ]
    before = {field.key: field.value for field in fields}
    title = f"Edit {person.code}" if person.code else "New participant"
    dialog = _EditDialog if person.code else FieldsDialog[str]
    return dialog(title, fields, partial(_save, study, person, before))


class _EditDialog(FieldsDialog[str]):
    """It opens with the code selected, so keys that were meant for the overview would replace it."""

    async def confirmed(self) -> bool:
        old, new = self._fields[0].value, self.values["code"].strip()
        if new == old:
            return True
        return bool(
            await self.app.flows.ask(Ask("Change the code?", f"{old} becomes {new}.", {"y": "Change"}))
        )


def _detail_field(key: str, person: Person) -> Field:
    detail = DETAILS[key]
    return Field(
        key,
        detail.label,
        editable(person.details.get(key)),
        partial(checked_detail, key),
        _PRIVATE if detail.private else "",
        long=key == "notes",
        placeholder="YYYY-MM-DD" if detail.kind == "date" else "",
    )


def _check_covariate(name: str) -> None:
    if name.strip():
        checked_covariate(name, None)


def _save(study: Study, person: Person, before: Values, values: Values) -> str:
    """Send only what was changed, so that an edit made elsewhere meanwhile stands."""
    changed = {key: text for key, text in values.items() if text != before[key]}
    details = {key: changed[key] for key in _KEYS if key in changed}
    typed = {k.removeprefix(_COVARIATE): text for k, text in changed.items() if k.startswith(_COVARIATE)}
    if values["new_name"].strip() or values["new_value"].strip():
        typed[values["new_name"]] = values["new_value"]
    covariates = {name: _covariate(text, person.covariates.get(name)) for name, text in typed.items()}
    if person.code:
        study.participants.edit(
            person.code,
            new_code=changed.get("code"),
            group=changed.get("group"),
            details=details,
            covariates=covariates,
        )
    else:
        study.participants.add(values["code"], values["group"], details=details, covariates=covariates)
    return checked_name(values["code"], "participant's code")


def _covariate(text: str, old: float | str | None) -> float | str:
    is_code = old is None and re.match(r"0\d", text.strip())
    if isinstance(old, str) or is_code or not text.strip():
        return text
    try:
        return typed_number(text)
    except ValueError:
        if old is None:
            return text
        raise StudyError(f"'{text}' is not a number, as this covariate's values are.") from None


def exclude_dialog(study: Study, code: str) -> FieldsDialog[str]:
    def save(values: Values) -> str:
        study.participants.exclude(code, values["reason"])
        return code

    field = Field("reason", "Reason", check=required("Give the reason. The report prints it."))
    intro = "Their data stay, but are left out of the analysis, statistics and exports."
    return FieldsDialog(f"Exclude {code}", [field], save, intro=intro, verb="Exclude")


def erase_dialog(study: Study, code: str) -> FieldsDialog[str]:
    def check(text: str) -> None:
        if fold(text) != fold(code):
            raise StudyError(f"Type {code} to confirm.")

    def save(_: Values) -> str:
        study.participants.erase(code)
        return code

    intro = (
        f"This removes {code}'s details, forms and recordings for good, as on withdrawal of consent. "
        "It cannot be undone. To keep the data, exclude them instead.\n\nThe study's report.pdf goes too. "
        "Backups, exports, other reports and the files that you imported are yours to delete."
    )
    field = Field("code", "Type the code", check=check)
    return FieldsDialog(f"Erase {code}", [field], save, intro=intro, verb="Erase").add_class("error")
