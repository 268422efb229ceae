"""The table of claims that page one and the terminal share, and the sentences around it."""

from collections.abc import Callable, Iterable, Sequence

from analysis.claims.confounds import NARROWED, PACED
from analysis.claims.record import Freeze
from analysis.claims.results import Claim, Claims, Verdict
from reports.claims import wording
from reports.claims.glossary import outcome_name
from reports.document.blocks import Band, Column, Row, Table
from reports.document.footnotes import Footnotes
from reports.document.numbers import WITHHELD, P
from reports.document.text import bold, capital, counted, listed
from reports.section import Context

_MOST_NAMED, _MOST_LEFT_OUT = 4, 2
_OUTCOMES = "\0"
"""Stands for the outcomes in a question, until those that share it are known."""
_RESTATES = {
    "sd1": ("rmssd",), "sd2": ("sdnn",), "lf_norm": ("lf_hf",), "hf_norm": ("lf_hf", "lf_norm"),
    "lf_afr": ("lf",), "rsa_ms": ("rsa",), "mean_nn": ("heart_rate",),
}  # fmt: skip
_PICKED = f"{P} tests all levels; the estimate is {{}}, with its interval widened to match"
_MISLEADS = "This interval excludes 0, but is no finding: the test of all levels decides"


def leading(claims: Claims, most: int, verdict: Verdict = "supported") -> list[Claim]:
    """Return the exploratory claims of that verdict to show: those on a primary outcome, then by p.

    One is passed over if it restates another, as SD1 does RMSSD, or if it averages over an interaction that
    the same measure shows. What follows from the pace of breathing by arithmetic comes last.
    """
    interacting = {
        claim.measure.key
        for claim in claims.every
        if claim.conclusion == "differs"
        and claim.question
        and len(claim.question.factors) > 1
        and claim.is_own
    }
    told = {(claim.measure.key, claim.question) for claim in claims.primary}
    told |= {(claim.measure.key, claim.question) for claim in claims.surviving}
    found = [
        claim
        for claim in claims.exploratory
        if claim.verdict == verdict and (claim.is_own or claim.measure.key not in interacting)
        if told.isdisjoint((key, claim.question) for key in _RESTATES.get(claim.measure.key, ()))
    ]
    primary = {claim.measure.key for claim in claims.primary}
    found.sort(key=lambda each: (each.measure.key not in primary, each.test.p or 0.0))
    found.sort(key=lambda each: any(text.endswith((PACED, NARROWED)) for text in each.confounds))
    return found[:most]


def claims_table(
    context: Context,
    claims: Sequence[Claim],
    key: str,
    caption: str,
    notes: Sequence[str] = (),
    cautions: Callable[[Claim], Iterable[str]] = lambda _: (),
) -> Table:
    """Return a row per claim, under a band for each role and comparison, with its cautions as footnotes."""
    notation, footnotes = context.notation, Footnotes()
    bands: dict[tuple[str, str], list[Claim]] = {}
    for claim in claims:
        bands.setdefault((claim.role, wording.comparison(context, claim)), []).append(claim)
    rows: list[Row] = []
    for (role, compared), own in bands.items():
        rows.append(Band(f"{role.capitalize()}: {compared}"))
        for claim in own:
            name = wording.title(claim) + (f" ({wording.unit(claim)})" if wording.unit(claim) else "")
            verdict = bold(claim.verdict) if claim.role == "primary" else claim.verdict
            p_values = map(notation.exact_p, (claim.test.p, claim.p_adjusted))
            picked = wording.picked(claim, with_count=False)
            name += footnotes.mark(
                picked and _PICKED.replace("{}", picked),
                _MISLEADS * claim.interval_misleads,
                *(capital(wording.typeset(context, clause)) for clause in cautions(claim)),
            )
            rows.append([name, wording.estimate_cell(claim), *p_values, verdict])
    columns = [
        Column("Outcome", align="left"),
        Column(f"Estimate [{notation.interval_name}]"),
        Column(P),
        Column(f"Adj. {P}"),
        Column("Verdict", align="left"),
    ]
    withheld = [f"{WITHHELD}."] if any(map(wording.is_withheld, claims)) else []
    return Table(key, caption, columns, rows, [*footnotes.notes, *notes, *withheld])


def doubts_in_short(claim: Claim) -> list[str]:
    return [doubt.partition(": ")[0] for doubt in claim.doubts]


def questions(context: Context, claims: Claims) -> list[str]:
    """Return the question that each primary outcome is asked, or with no plan, that of most measures."""
    asked: dict[str, list[Claim]] = {}
    for claim in claims.primary or claims.exploratory:
        if claim.question and claim.is_own:
            asked.setdefault(wording.question_sentence(context, claim.question, _OUTCOMES), []).append(claim)
    if not claims.primary:
        commonest = sorted(asked, key=lambda text: -len(asked[text]))[:1]
        return [text.replace(_OUTCOMES, "any measure") for text in commonest]
    return [text.replace(_OUTCOMES, _named(own, "the primary outcomes")) for text, own in asked.items()]


def unplanned_answer(claims: Claims) -> str:
    """Return the answer to the question of a study with no primary outcome."""
    own = [claim for claim in claims.surviving if claim.is_own]
    if not own:
        other = " Other differences were found." if claims.surviving else ""
        return f"No measure clearly did.{other}"
    return f"The data suggest so for {_named(own, counted(len(own), 'measure'))}."


def exploratory_sentence(claims: Claims, shown: Sequence[Claim]) -> str:
    """Return how many exploratory tests there are, and how many survive."""
    tested = sum(claim.test.ran for claim in claims.exploratory)
    count, doubtful = len(claims.surviving), sum(claim.verdict == "doubtful" for claim in claims.exploratory)
    if tested < 2:
        outcome = "supported" if count else "doubtful" if doubtful else "not supported"
        return f"The one exploratory claim is {outcome}." if tested else ""
    passed = f"{count:,} {'is' if count == 1 else 'are'}" if count else "none is"
    text = f"Of {tested:,} exploratory tests, {passed} supported once their number is allowed for"
    more = f"; {doubtful:,} {'more ' * bool(count)}{'is' if doubtful == 1 else 'are'} doubtful"
    rest = [claim for claim in claims.surviving if not any(claim is each for each in shown)]
    names = list(dict.fromkeys(outcome_name(claim.measure) for claim in rest))
    if not rest:
        listing = ""
    elif len(names) <= _MOST_LEFT_OUT:
        listing = f" The table leaves out {'those' if len(rest) > 1 else 'one'} on {listed(names)}."
    else:
        listing = f" The table shows {count - len(rest) or 'none'} of the {count:,}."
    return f"{text}{more if doubtful else ''}.{listing}"


def freeze_sentence(freeze: Freeze | None) -> str:
    if freeze is None:
        return "The plan was not frozen, so nothing shows that it came before the results."
    people = freeze.people_with_data
    when = (
        f"when {counted(people, 'participant')} already had data"
        if people
        else "before any data were entered"
    )
    changes = f"{counted(len(freeze.changes), 'change')} followed" if freeze.changes else "it has not changed"
    return f"The plan was frozen on {freeze.on.isoformat()}, {when}; {changes}."


def _named(claims: Sequence[Claim], if_many: str) -> str:
    return listed(outcome_name(each.measure) for each in claims) if len(claims) <= _MOST_NAMED else if_many
