"""One form from its opening to its saving, with the questions on the way."""

import warnings
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path

from analysis.questionnaires.instruments import under_settings
from analysis.settings.statistics import DassSettings
from reports.document.text import counted
from study.api import Study
from study.entry.forms import FilledForm
from study.errors import StudyError, StudyWarning
from study.tui.dialogs.ask import Ask
from study.tui.dialogs.files import FilePicker, typed_path
from study.tui.forms.pile import Place, read_instrument
from study.tui.forms.settle import SettleDialog
from study.tui.forms.sheet import Sheet
from study.tui.forms.wording import read_wording, wording_setting
from study.tui.host import Host


@dataclass
class OpenForm:
    """A form in hand. With one `stored`, it is a second entry."""

    place: Place
    sheet: Sheet
    stored: FilledForm | None
    wording: tuple[str, ...]
    wording_problem: str
    filled_on: date | None = None
    refused: str = ""
    """The last key that was refused, and where. It may be why the form comes out short."""


def load_form(study: Study, place: Place) -> OpenForm:
    """Return the form for a place, with its draft if it has one. Bad wording does not stop entry."""
    section = study.setting("dass")
    settings = DassSettings(**{key.removeprefix("dass."): value for key, value in section.items()})
    instrument = under_settings(read_instrument(study.questionnaires.get(place.instrument)), settings)
    stored = study.forms.get(place.participant, place.session, place.instrument)
    drafts = (d for d in study.forms.drafts() if Place(d.participant, d.session, d.instrument) == place)
    draft = next(drafts, None)
    sheet = Sheet(instrument, draft.answers, draft.cursor, draft.correcting) if draft else Sheet(instrument)
    file = section.get(wording_setting(instrument))
    try:
        wording, problem = (
            read_wording(study.path / typed_path(file), instrument) if file else instrument.wording,
            "",
        )
    except StudyError as error:
        wording, problem = (), str(error)
    return OpenForm(place, sheet, stored, wording, problem)


async def save_form(app: Host, form: OpenForm) -> str | None:
    """Store the form, once any doubt is settled. Return what was done, or None if the user went back."""
    place, sheet, forms = form.place, form.sheet, app.study.forms
    if not sheet.complete and not await app.flows.ask(_short_form(form)):
        return None
    code, answers, done = place.participant, list(sheet.answers), "Saved"
    form.stored = stored = await app.flows.call(partial(forms.get, code, place.session, place.instrument))
    if stored and stored.instrument != place.instrument:
        other = await app.flows.call(partial(app.study.questionnaires.get, stored.instrument))
        message = f"{code} has a {other.name} here, and can have only one {sheet.instrument.family}."
        if not await app.flows.ask(
            Ask("Replace the form?", message, {"y": "Replace it"}, "Back to the form")
        ):
            return None
    elif stored and list(stored.answers) != answers:
        app.typeahead.hold_back_answers()
        settled = await app.flows.ask(SettleDialog(code, stored.answers, sheet, form.wording))
        if settled is None:
            return None
        answers, done = settled, "Settled and saved"
    elif stored:
        done = "Nothing changed for" if sheet.copied else "Both entries agree for"
    twice = bool(stored and stored.instrument == place.instrument and not sheet.copied)
    differs = bool(stored and (stored.instrument, list(stored.answers)) != (place.instrument, sheet.answers))

    def save() -> list[str]:
        put = partial(forms.save, code, answers, place.session, place.instrument, filled_on=form.filled_on)
        with warnings.catch_warnings(record=True, action="always", category=StudyWarning) as doubts:
            # A new date alone must not make two entries that agree count as settled.
            if stored and not differs and form.filled_on:
                put(overwrite=True)
            put(overwrite=differs, second_entry=twice)
        return [str(each.message) for each in doubts if each.category is StudyWarning]

    for doubt in await app.flows.call(save):
        app.warn(doubt)
    skipped = f", with {counted(answers.count(None), 'item')} unanswered" if None in answers else ""
    return f"{done} {code}{skipped}."


def _short_form(form: OpenForm) -> Ask:
    sheet = form.sheet
    message = (
        f"Only {sheet.reached} of {len(sheet.answers)} items are typed for {form.place.participant}. If one "
        f"was missed, those after it are on the wrong items. {form.refused}"
    )
    return Ask("The form is short", message, {"y": "Save, the rest unanswered"}, "Back to the form")


async def offer_more(app: Host, form: OpenForm) -> str | None:
    """Offer what is seldom needed, do it to `form`, and return the key chosen."""
    place, stored, instrument = form.place, form.stored, form.sheet.instrument
    options = {"c": "Clear what is typed"}
    about = "The items' wording can be given in the questionnaire's definition."
    if wording_setting(instrument):
        options["w"] = "Choose the wording file"
        about = (
            "A wording file is plain text in any language, with one item per line. The study remembers it."
        )
    if stored and stored.instrument == place.instrument:
        options["l"] = "Load the stored form, to correct it"
    if stored:
        options["r"] = "Remove the stored form"
    key = await app.flows.ask(Ask(f"The form of {place.participant}", about, options))
    if key == "w":
        await _choose_wording(app, form)
    elif key == "c":
        form.sheet, form.refused = Sheet(instrument), ""
    elif key == "l" and stored:
        form.sheet = Sheet(instrument, stored.answers, instrument.item_count, copied=True)
        form.sheet.move_to(0)
    elif key == "r":
        await _remove_stored(app, form)
    return key


async def _remove_stored(app: Host, form: OpenForm) -> None:
    place, message = form.place, "The audit trail keeps its answers."
    if await app.flows.ask(Ask(f"Remove the form of {place.participant}?", message, {"y": "Remove"})):
        await app.flows.call(
            partial(app.study.forms.remove, place.participant, place.session, place.instrument)
        )
        form.stored = None


async def _choose_wording(app: Host, form: OpenForm) -> None:
    """Let the user pick the wording file, and store the choice once the file has been read."""
    instrument, study = form.sheet.instrument, app.study
    picked = await app.flows.ask(FilePicker(f"The wording of the {instrument.name}: one item per line"))
    if picked is None:
        return
    wording = await app.flows.call(partial(read_wording, picked, instrument))
    path: Path = picked.resolve()
    path = path.relative_to(study.path) if path.is_relative_to(study.path) else path
    await app.flows.call(partial(study.configure, wording_setting(instrument), path.as_posix()))
    form.wording, form.wording_problem = wording, ""
