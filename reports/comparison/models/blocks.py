"""The blocks that follow a group × session table: each further model's tables, then its sentences."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from analysis.findings.compared import Compared
from reports.comparison.models import rows, sentences
from reports.comparison.models.rows import Pick, Rows
from reports.comparison.models.tables import effects_table, equivalence_table, estimates_table
from reports.comparison.terms import term
from reports.document.blocks import Block, Paragraph
from reports.document.names import in_sentence
from reports.document.text import listed
from reports.section import Context

_MOST_LABELS, _FEW_OUTCOMES = 4, 3
_AT_THE_MEAN = "Means are at the mean of each covariate."
_ROBUST = "The robust model's errors do not take the spread of sessions or groups to be equal."


def factorial_blocks(context: Context, found: Sequence[Compared], key: str) -> list[Block]:
    """Return the tables of an ANOVA with conditions or further factors. Its sentences are the table's own."""
    own = [
        replace(each, estimates=()) if _needs_no_means(context, each) else each
        for each in _pick(rows.factorial, found)
    ]
    return _tables(context, own, f"{key}-factors", "ANOVA", "Marginal means", "", [])


def _needs_no_means(context: Context, own: Rows) -> bool:
    """Short of the full report, a section gives marginal means for a primary outcome or an interaction."""
    alpha, anovas = context.notation.alpha, own.each.comparison.of_kind("anova")
    if context.full or not context.sections or _is_foremost(context, own.each):
        return False
    return not any(":" in test.effect and test.significant(alpha) for test in anovas)


def plan_blocks(context: Context, found: Sequence[Compared], key: str) -> list[Block]:
    """Return each adjusted model, the mixed model and the tests of equivalence, where they ran."""
    blocks: list[Block] = []
    if own := _shown(context, rows.baseline, found):
        adjusted = f", adjusted for {listed([_baseline(context), *_covariates(context, own)])}"
        notes = [_ROBUST] if any(test.test == "robust_model" for each in own for test in each.effects) else []
        blocks += _tables(context, own, f"{key}-baseline", "ANCOVA", "Means", adjusted, notes)
        blocks += _paragraphs(context, own, sentences.baseline_sentences)
    if own := _shown(context, rows.ancova, found):
        adjusted = f", adjusted for {listed(_covariates(context, own, varying=False))}"
        repeats = any(len(each.each.comparison.sessions) > 1 for each in own)
        model = "Repeated-measures ANCOVA" if repeats else "ANCOVA"
        blocks += _tables(context, own, f"{key}-ancova", model, "Means", adjusted, [])
        blocks += _paragraphs(context, own, sentences.ancova_sentences)
    if own := _shown(context, rows.mixed, found):
        names = _covariates(context, own) if any(not test.at for each in own for test in each.effects) else []
        adjusted = f", adjusted for {listed(names)}" if names else ""
        notes = [f"People who miss a session are kept. {_ROBUST}"]
        both = any(test.test == "mixed_model" for each in own for test in each.effects)
        model = "Mixed models" if both else "Robust mixed model"
        blocks += _tables(context, own, f"{key}-mixed", model, "Random-intercept means", adjusted, notes)
        blocks += _paragraphs(context, own, sentences.mixed_sentences)
    if own := _pick(rows.equivalence, found):
        blocks.append(
            equivalence_table(context, own, f"{key}-equivalence", f"Equivalence of {_labels(own)}.")
        )
        blocks += _paragraphs(context, own, sentences.equivalence_sentences)
    limits = sentences.limits(context, [each for each in found if each.tested])
    return blocks + ([Paragraph(" ".join(limits))] if limits else [])


def _pick(pick: Pick, found: Sequence[Compared]) -> list[Rows]:
    return [own for each in found if each.tested and (own := pick(each))]


def _is_foremost(context: Context, each: Compared) -> bool:
    """Return whether it is a primary outcome, or one of the study's very few."""
    dataset = context.dataset
    few = sum(measure.role == "outcome" for measure in dataset.measures.values()) <= _FEW_OUTCOMES
    return few or each.measure.key in dataset.settings.plan.primary


def _is_central(context: Context, each: Compared) -> bool:
    """A short report gives all models, and their means, only for its foremost outcomes."""
    return not context.brief or _is_foremost(context, each)


def _shown(context: Context, pick: Pick, found: Sequence[Compared]) -> list[Rows]:
    """Of any other measure it gives the model that adjusts for most, or one that overturns the ANOVA."""

    def overturns(own: Rows) -> bool:
        alpha, find = context.notation.alpha, own.each.comparison.find
        pairs = ((test, find("anova", test.effect, test.at)) for test in own.effects if test.ran)
        return any(anova and test.significant(alpha) != anova.significant(alpha) for test, anova in pairs)

    return [
        own
        for own in _pick(pick, found)
        if _is_central(context, own.each)
        or own.estimates
        or (pick is rows.mixed and not own.each.comparison.of_kind("slope") and overturns(own))
    ]


def _baseline(context: Context) -> str:
    name = context.dataset.settings.plan.baseline
    return "the baseline" if name.casefold() == "baseline" else f"the baseline ({name})"


def _covariates(context: Context, found: Sequence[Rows], *, varying: bool = True) -> list[str]:
    every = (own.each.comparison.terms for own in found)
    names = dict.fromkeys(name for terms in every for name in (*terms.covariates, *terms.varying * varying))
    return [term(context, name) for name in names]


def _labels(found: Sequence[Rows]) -> str:
    labels = [in_sentence(own.each.measure) for own in found]
    return (
        listed(labels) if len(labels) <= _MOST_LABELS else f"{labels[0]} and {len(labels) - 1} other measures"
    )


def _tables(
    context: Context, found: Sequence[Rows], key: str, model: str, means: str, adjusted: str, notes: list[str]
) -> list[Block]:
    tables: list[Block] = []
    if own := [each for each in found if each.effects]:
        tables.append(effects_table(context, own, key, f"{model} of {_labels(own)}{adjusted}.", notes))
    if own := [each for each in found if each.estimates and _is_central(context, each.each)]:
        caption = f"{means} of {_labels(own)}{adjusted}."
        tables.append(
            estimates_table(context, own, f"{key}-means", caption, [_AT_THE_MEAN] if adjusted else [])
        )
    return tables


def _paragraphs(
    context: Context, found: Sequence[Rows], write: Callable[[Context, Rows], Iterator[str]]
) -> list[Block]:
    texts = [text for own in found if (text := " ".join(write(context, own)))]
    return [Paragraph(" ".join(texts))] if texts else []
