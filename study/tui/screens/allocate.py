"""The dialogs that allocate one person at random. Nothing is drawn before the user says so."""

from study.api import Study
from study.entry.allocation.randomize import Allocated, DrawOffer
from study.tui.dialogs.ask import Ask, told
from study.tui.dialogs.fields import Field, FieldsDialog, Values, typed_names

_FINAL = "The draw is final, and goes into the audit trail. Esc lets them wait; l draws later."


def allocate_dialog(study: Study, code: str, offer: DrawOffer) -> FieldsDialog[Allocated]:
    """The first allocation asks for the strata, and later ones keep them."""

    def save(values: Values) -> Allocated:
        return study.randomize(code, strata=typed_names(values["strata"])).allocated[0]

    hint = f"Optional, with commas between: {', '.join(offer.columns)}. Later draws keep them."
    field = Field("strata", "Balance within", hint=hint)
    return FieldsDialog(_question(code, offer), [field], save, intro=_FINAL, verb="Draw")


def confirm_dialog(code: str, offer: DrawOffer) -> Ask:
    strata = f"It is balanced within {', '.join(offer.strata)}. " if offer.strata else ""
    return Ask(_question(code, offer), strata + _FINAL, {"y": "Draw"}, "Not now")


def result_dialog(drawn: Allocated) -> Ask:
    lines = [f"Group: {drawn.group}", *([f"Order: {drawn.order}"] if drawn.order else [])]
    return told(f"{drawn.code} is allocated", "\n".join(lines))


def _question(code: str, offer: DrawOffer) -> str:
    return f"Draw {code}'s {' and '.join(offer.lacks)} at random?"
