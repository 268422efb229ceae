"""Getting ready for participants: allocation, questionnaires and the breathing cue."""

from functools import partial
from pathlib import Path

from study.api import Study
from study.entry.allocation.randomize import DrawOffer
from study.errors import StudyError
from study.files import replacing
from study.tui.dialogs.fields import NAME_IT, NO_YES, Field, named
from study.tui.dialogs.files import typed_path
from study.tui.refusals import LABELS
from study.tui.tasks.outputs import output_file, written
from study.tui.tasks.task import Job, Task


def _seed(text: str) -> int | None:
    if text.strip() and not text.strip().isdecimal():
        raise StudyError("The seed must be a whole number.")
    return int(text) if text.strip() else None


def _strata(offer: DrawOffer, more: str) -> Field:
    hint = f"Optional, with commas between: {', '.join(offer.columns)}. {more}"
    return Field("strata", LABELS["strata"], hint=hint)


def randomize(study: Study) -> Task:
    def run(job: Job) -> str:
        done = study.randomize(strata=job.names("strata") or None, seed=_seed(job["seed"]))
        lines = ["  ".join(filter(None, [each.code, each.group, each.order])) for each in done.allocated]
        return "\n".join([*(lines or ["Nobody waits for a group or an order."]), "", done.sentence or ""])

    strata = _strata(study._draw_offer(), "Blank keeps those of the last draw.")
    seed = Field("seed", "Seed", "", _seed, "Blank keeps it secret. Whoever knows it can foresee the draws.")
    intro = "Draws a group, and in a crossover an order, for everyone who waits for one. A draw is for good."
    return Task("Allocate by lot", run, [strata], [seed], intro, "Draw")


def draw_one(study: Study, code: str, offer: DrawOffer) -> Task:
    """The study's first draw asks for the strata, and later ones keep them."""

    def run(job: Job) -> str:
        (drawn,) = study.randomize(code, strata=job.names("strata") if fields else None).allocated
        return f"{code} is allocated.\nGroup: {drawn.group}" + f"\nOrder: {drawn.order}" * bool(drawn.order)

    fields = [_strata(offer, "Later draws keep them.")] * (offer.strata is None)
    intro = f"It is balanced within {', '.join(offer.strata)}. " if offer.strata else ""
    intro += "The draw is final, and goes into the audit trail. Esc lets them wait; l draws later."
    return Task(f"Draw {code}'s {' and '.join(offer.lacks)} at random", run, fields, (), intro, "Draw")


def reveal_seed(study: Study) -> Task:
    intro = "This puts the seed in the audit trail and in Methods. Whoever knows it can foresee later draws."
    return Task("Reveal the seed", lambda _: study.reveal_seed().sentence, intro=intro, verb="Reveal")


def release(study: Study) -> Task:
    def run(job: Job) -> str:
        study.participants.release(job["code"])
        return f"Imports can add {job['code']} again."

    intro = "Imports leave an erased participant out. If they have consented again, release their code."
    return Task("Release an erased code", run, [Field("code", "Code", "", NAME_IT)], (), intro, "Release")


def cue(study: Study) -> Task:
    def run(job: Job) -> str:
        path = study.cue(written(study, job), job["group"]).path
        return f"{job.wrote(path)}\nThe high tone is for breathing in."

    layout = study.schedule.layout()
    paced = [cell.group for cell in layout.cells if cell.paced_breathing_rate] or layout.groups
    fields = [Field("group", "Group", paced[0], options=named(paced)), output_file("cue.wav", "A .wav file.")]
    return Task("Breathing cue", run, fields, verb="Write", writes=partial(written, study))


def add_questionnaire(study: Study, path: Path) -> Task:
    def run(job: Job) -> str:
        added = study.questionnaires.add(typed_path(job["file"]), update=job.yes("update"))
        return (
            f"The study has the {added.name}: {added.items} items, answered {added.answers[0]} to "
            f"{added.answers[1]}. Measures: {', '.join(added.scales)}.\n"
            "In the overview, d types its forms in, and m then f imports them."
        )

    file = Field("file", "File", str(path), NAME_IT, browse=True)
    update = Field("update", LABELS["update"], "no", None, "Let it change stored forms' scores.", NO_YES)
    return Task("Add a questionnaire", run, [file], [update], verb="Add")


def copy_questionnaire(study: Study) -> Task:
    def run(job: Job) -> str:
        with replacing(path := written(study, job)) as temporary:
            temporary.write_text(study.questionnaires.get(job["key"]).definition, encoding="utf-8")
        return f"{job.wrote(path)}\nFor your own, change its key, name, items and scales. Then add it."

    names = {each.key: each.name for each in study.questionnaires.all()}
    file = output_file("questionnaire.txt", "Notepad or TextEdit opens it.")
    fields = [Field("key", "Questionnaire", "pss10", options=names), file]
    intro = "A definition is a short text file: the items, their answers and the scales."
    return Task("Write a definition", run, fields, (), intro, "Write", writes=partial(written, study))


def remove_questionnaire(study: Study) -> Task:
    def run(job: Job) -> str:
        study.questionnaires.remove(job["key"])
        return f"Removed the {names[job['key']]}. The audit trail keeps its definition."

    if not (names := {each.key: each.name for each in study.questionnaires.all() if each.stored}):
        raise StudyError("No questionnaire has been added.")
    return Task("Remove a questionnaire", run, [Field("key", "Questionnaire", options=names)], verb="Remove")
