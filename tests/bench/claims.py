"""How often simulated studies get a supported claim, with no effect and with one."""

import numpy as np

from analysis.claims.find import find_claims
from analysis.claims.other_tests import pooled_test
from analysis.claims.trial import Trial
from analysis.claims.values import read_values
from analysis.stats.plan import read_plan
from tests.analysis.claims.studies import Scenario, share_supported, verdicts
from tests.bench.measuring import print_table

STUDIES = 200
DROPOUTS = {"sessions": 6, "growth": 0.3, "dropout": 0.08}
NULLS = {
    "No plan, 15 + 15, 26 measures": (Scenario(measures=26, primary=False), 400),
    "No plan, 15 + 15, six sessions with dropouts": (Scenario(primary=False, **DROPOUTS), 400),
    "One primary of 5 measures, 8 + 24, SD 3 : 1": (Scenario((8, 24), (3, 1), measures=5), 400),
    "One primary of 3 measures, 15 + 15, six sessions with dropouts": (
        Scenario(measures=3, **DROPOUTS),
        2000,
    ),
    "One primary, 8 + 24, SD 3 : 1, six sessions with dropouts": (Scenario((8, 24), (3, 1), **DROPOUTS), 400),
}
EFFECTS = {
    "15 + 15": (Scenario(), 1.735),
    "8 + 24, SD 3 : 1": (Scenario((8, 24), (3, 1)), 5.7),
    "8 + 24, SD 1 : 3": (Scenario((8, 24), (1, 3)), 3.36),
    "12 people, three sessions": (Scenario((12,), (1,), 3), 1.55),
    "15 + 15, adjusted for baseline": (Scenario(baseline=True), 1.53),
    "15 + 15, six sessions with dropouts": (Scenario(**DROPOUTS), 4.25),
}
"""Each effect gives its test about 90 % power, as the table's second column shows."""


def claims(_scratch):
    print_table(
        ["No effect", "Studies", "Any test survives its adjustment", "Any claim is supported"], _null_rows()
    )
    print_table(["A true effect", "Significant", "By the pooled test", "Supported"], _effect_rows())


def _null_rows():
    for name, (scenario, count) in NULLS.items():
        studies = verdicts(scenario, count)
        significant = np.mean(
            [any(claim.conclusion == "differs" for claim in each.every) for each in studies]
        )
        yield name, count, _percent(significant), _percent(share_supported(studies))


def _effect_rows():
    for name, (scenario, effect) in EFFECTS.items():
        rng = np.random.default_rng(0)
        outcomes = [_outcomes(scenario.draw(rng, effect)) for _ in range(STUDIES)]
        yield name, *map(_percent, np.mean(outcomes, axis=0))


def _outcomes(dataset):
    """A claim that the pooled test does not share is doubtful, so that test's power is a ceiling."""
    claim = find_claims(dataset, ["m0"]).primary[0]
    trial = Trial(read_values(dataset, "m0"), claim.question, read_plan(dataset), dataset.settings.stats)
    pooled = trial.planned.model is not None and pooled_test(trial, trial.planned.model).significant(0.05)
    return claim.conclusion == "differs", pooled, claim.verdict == "supported"


def _percent(share):
    return f"{100 * share:.1f} %"
