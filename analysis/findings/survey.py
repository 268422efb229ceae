"""What the Survey section shows: each session's survey, change between sessions, and one person's forms."""

from collections import Counter
from dataclasses import dataclass

from analysis.dataset import Dataset, Form
from analysis.findings.compared import Compared, compare, with_values
from analysis.questionnaires.instruments import INSTRUMENTS, SEVERITIES, Instrument
from analysis.questionnaires.scoring import FormScore, score_form
from analysis.stats.participants import included_people
from analysis.stats.survey import Survey, analyse_surveys


@dataclass(frozen=True)
class SessionSurvey:
    survey: Survey
    scores: tuple[Compared, ...]
    """The survey's own comparisons, with the values behind them."""
    everyone_answered: bool


@dataclass(frozen=True)
class SurveyFindings:
    sessions: tuple[SessionSurvey, ...]
    repeated: tuple[Compared, ...]
    """The scores by group and session. Empty unless there are forms in two sessions or more."""
    instruments: tuple[tuple[Instrument, int], ...]
    """Each with its number of forms."""
    incomplete_forms: int


@dataclass(frozen=True)
class ScoredForm:
    form: Form
    instrument: Instrument
    score: FormScore


def find_surveys(dataset: Dataset) -> SurveyFindings:
    surveys = analyse_surveys(dataset)
    enrolled = len(included_people(dataset))
    repeats = sum(bool(survey.session) for survey in surveys) > 1
    repeated = compare(dataset, surveys[0].scales) if repeats else ()
    counts = Counter(form.instrument for form in dataset.forms)
    return SurveyFindings(
        sessions=tuple(
            SessionSurvey(
                survey, _scores(dataset, survey), sum(group.n for group in survey.groups) == enrolled
            )
            for survey in surveys
        ),
        repeated=tuple(each for each in repeated if each.has_sessions),
        instruments=tuple((INSTRUMENTS[key], count) for key, count in counts.items()),
        incomplete_forms=sum(None in form.answers for form in dataset.forms),
    )


def find_forms(dataset: Dataset, participant: str) -> tuple[ScoredForm, ...]:
    return tuple(
        ScoredForm(form, instrument, score_form(instrument, form.answers, dataset.settings.dass))
        for form in dataset.forms
        if form.participant == participant
        for instrument in [INSTRUMENTS[form.instrument]]
    )


def moderate_or_above(survey: Survey) -> dict[str, dict[str, float]]:
    """Return the percentage who score moderate or above, by scale and group."""
    found: dict[str, dict[str, float]] = {}
    for each in survey.severity:
        if each.n:
            counts = (each.counts[name] for name in SEVERITIES[SEVERITIES.index("moderate") :])
            found.setdefault(each.scale, {})[each.group] = 100 * sum(counts) / each.n
    return found


def _scores(dataset: Dataset, survey: Survey) -> tuple[Compared, ...]:
    values = dataset.values[dataset.values["session"] == survey.session]
    return with_values(values, [dataset.measures[scale] for scale in survey.scales], survey.comparisons)
