"""A simulated paced study, through the whole product. The PDF is checked against the exports, and the
exports against SciPy and pandas on the exported windows."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis.simulation.recording import simulate_protocol
from analysis.simulation.rhythms import Physiology
from study import Study
from tests.reports.reading import COUPLING, mean_sd, p_cell, printed, signed, text_of

RATE_HZ = 100
PROTOCOLS = {
    "control": {"Natural 1": (130, 15), "Paced 10": (180, 10), "Paced 6": (180, 6), "Natural 2": (130, 14)},
    "experimental": {"Meditation 1": (300, 12), "Meditation 2": (300, 13)},
}
CELLS = [(group, session) for group, sessions in PROTOCOLS.items() for session in sessions]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder, manifest = tmp_path_factory.mktemp("paced"), []
    for seed in range(7):
        group = "control" if seed < 4 else "experimental"
        stages, start_s = [], 0
        for session, (length_s, rate) in PROTOCOLS[group].items():
            wander = 0.01 if session.startswith("Paced") else 0.15
            state = Physiology(62 + 2 * seed, rate, wander, rsa_ms=45 + 4 * seed, locked_share=0.3)
            stages.append((length_s, state))
            manifest.append((f"P{seed}", group, session, f"{seed}.csv", start_s, start_s + length_s, RATE_HZ))
            start_s += length_s
        signals = simulate_protocol(stages, RATE_HZ, resp_rate_hz=RATE_HZ, seed=seed)
        channels = pd.DataFrame({"ECG": signals.ecg.samples, "Resp": signals.resp.samples})
        channels.to_csv(folder / f"{seed}.csv", index=False, float_format="%.4f")
    columns = ["participant", "group", "session", "file", "start", "end", "rate"]
    pd.DataFrame(manifest, columns=columns).to_csv(folder / "m.csv", index=False)
    study = Study.create(folder / "study", "paced-breathing", simulated=True)
    study.import_recordings(folder / "m.csv")
    study.configure("report.sections", list(COUPLING))
    study.configure("surrogates.count", 39)
    study.analyze(jobs=1)
    return study


@pytest.fixture(scope="module")
def text(study):
    return text_of(study.report())


@pytest.fixture(scope="module")
def values(study):
    return study.export("measures").pivot(
        index=["group", "session", "participant"], columns="measure", values="value"
    )


@pytest.fixture(scope="module")
def windows(study):
    long = study.export("windows")

    def side_by_side(*keys):
        places = ["group", "participant", "session", "start_s", "end_s"]
        rows = long[long["measure"].isin(keys)]
        return rows.pivot(index=places, columns="measure", values="value").dropna().reset_index()

    return side_by_side


@pytest.mark.parametrize(
    ("key", "decimals"),
    [
        *[(key, 1) for key in ("frequency_ratio", "sync_total", "sync_total_chance", "rsa", "rsa_ms")],
        *[
            (key, 2)
            for key in ("gamma", "gamma_chance", "gamma_matched", "gamma_matched_chance", "lf_hf_afr")
        ],
        ("sync_degree", 3),
    ],
)
def test_each_row_holds_the_exported_means(text, values, key, decimals):
    assert printed(text, *(mean_sd(values.loc[cell, key], decimals) for cell in CELLS))


def test_the_pairwise_p_are_the_exported_ones(study, text):
    tests = study.export("stats").query("test == 'paired_t' and effect == 'Paced 10-Paced 6'")
    p = tests.set_index("measure")["p"]
    pair = "Control, Paced 10 Control, Paced 6"
    assert printed(text, pair, p_cell(p["rsa"]), p_cell(p["rsa_ms"]))
    assert printed(text, pair, p_cell(p["gamma"]), p_cell(p["gamma_matched"]))


@pytest.mark.parametrize(("key", "decimals"), [("sync_total", 1), ("gamma", 2), ("gamma_matched", 2)])
def test_chance_levels_and_the_sessions_that_beat_them(text, values, key, decimals):
    own = values.loc["experimental", "Meditation 2"]
    observed, chance = own[key], own[f"{key}_chance"]
    p, above = stats.ttest_rel(observed, chance).pvalue, (own[f"{key}_p"] <= 0.05).sum()
    cells = (mean_sd(observed, decimals), mean_sd(chance, decimals))
    cells += (mean_sd(observed - chance, decimals).replace("-", "−"), p_cell(p), f"{above} of 3")
    assert printed(text, "Experimental, Meditation 2 3", *cells)
    assert printed(text, f"chance level in {(values[f'{key}_p'] <= 0.05).sum()} of 22 sessions")
    assert printed(text, "Breathing was paced or very regular. Shifted breathing then stays like the real")


def test_where_the_threshold_falls(text, windows):
    means = windows("sync_degree")["sync_degree"]
    assert printed(text, f"{100 * (means <= 0.2).mean():.1f}% lie at or below the threshold of 0.2")
    assert printed(text, f"90th percentile is {means.quantile(0.9):.3f}")


def test_the_degree_is_correlated_pooled_and_by_person(text, windows):
    own = windows("sync_degree", "sync_breathing_rate")
    x, y = "sync_breathing_rate", "sync_degree"
    means = own.groupby("participant")[[x, y]].mean()
    centred = own[[x, y]] - own.groupby(["participant", "session"])[[x, y]].transform("mean")
    assert printed(text, "Breathing rate", signed(own[x].corr(own[y]), 3), str(len(own) - 2))
    assert printed(text, signed(centred[x].corr(centred[y]), 3), str(len(means) - 1))
    assert printed(text, signed(means[x].corr(means[y]), 3), "5")
    assert printed(text, "Windows of one person are not independent")


def test_rsa_thesis_table_4_1(text, windows, values):
    own = windows("rsa").query("participant == 'P1'")
    at_10, at_6 = (own.loc[own["session"] == session, "rsa"] for session in ("Paced 10", "Paced 6"))
    equal = stats.levene(at_10, at_6, center="mean").pvalue >= 0.05
    p = stats.ttest_ind(at_10, at_6, equal_var=equal).pvalue
    assert printed(text, "P1", *(f"{n:.2f}" for x in (at_10, at_6) for n in (x.mean(), x.std())), p_cell(p))
    at_10, at_6 = (values.loc[("control", session), "rsa"] for session in ("Paced 10", "Paced 6"))
    cells = (f"{n:.2f}" for x in (at_10, at_6) for n in (x.mean(), x.std()))
    assert printed(text, *cells, p_cell(stats.ttest_rel(at_10, at_6).pvalue))
    assert printed(text, "RSA was lower at 10 breaths/min than at 6 breaths/min in 4 of 4 participants")


def test_rsa_fits_match_scipy_and_the_report(study, text, windows):
    fits = study.export("rsa_fits").query(
        "group == 'control' and session == '' and heart_rate_class == 'slow'"
    )
    own = windows("rsa", "rsa_heart_rate", "rsa_breathing_rate").query("group == 'control'")
    slow = own.nsmallest(-(-len(own) // 3), "rsa_heart_rate")
    whole = slow.groupby(np.floor(slow["rsa_breathing_rate"] + 0.5))["rsa"].mean()
    r, p = stats.pearsonr(slow["rsa_breathing_rate"], slow["rsa"])
    line = stats.linregress(whole.index, whole)
    pooled = fits.query("participant == '' and fit == 'linear'").iloc[0]
    assert pooled[["windows", "r", "p", "slope", "intercept"]].tolist() == pytest.approx(
        [len(slow), r, p, line.slope, line.intercept]
    )
    people = np.arctanh(fits.query("participant != ''")["r"])
    sound = (signed(np.tanh(people.mean()), 2), p_cell(stats.ttest_1samp(people, 0).pvalue))
    published = (str(len(slow)), signed(r, 2), p_cell(p), signed(line.slope, 2))
    assert printed(text, *published, f"{(people < 0).sum()} of 4", *sound)
    first = fits.query("fit == 'segment'").iloc[0]
    assert (first["segment_to"], first["direction"]) == (10, "negative")
    assert printed(text, f"Slow HR {first['breathing_rate_low']:.0f}–10 (−)")


def test_gamma_by_rate_matches_pandas_and_the_report(study, text, windows):
    exported = study.export("gamma_by_rate").query("measure == 'gamma'")
    every = windows("gamma", "respiration_rate")
    own = every.query("participant == 'P5' and session == 'Meditation 1'")
    rows = exported.query("participant == 'P5' and session == 'Meditation 1'")
    bands = [own.loc[own["respiration_rate"].between(a, a + 2, "left"), "gamma"] for a in (9, 12, 15)]
    assert rows.query("division == 'band'")["windows"].tolist() == [len(band) for band in bands]
    assert rows.query("division == 'band'")["mean"].tolist() == pytest.approx(
        [band.mean() for band in bands], nan_ok=True
    )
    assert printed(text, "P5", *(str(len(band)) for band in bands), str(len(own)))
    thirds = rows.query("division == 'third'")
    slowest = own.nsmallest(thirds["windows"].iloc[0], "respiration_rate")
    assert thirds["mean"].iloc[0] == pytest.approx(slowest["gamma"].mean())
    ranges = (f"{row.breathing_rate_low:.1f}–{row.breathing_rate_high:.1f}" for row in thirds.itertuples())
    assert printed(text, "P5", *ranges, mean_sd(slowest["gamma"], 2))

    control = every.query("group == 'control'")
    pooled = control.groupby(pd.cut(control["respiration_rate"], [0, 8, 12, 16], right=False))["gamma"]
    group = exported.query("participant == '' and group == 'control' and session == ''")
    assert group.query("division == 'group_band'")["sd"].tolist()[:3] == pytest.approx(pooled.std().tolist())
    assert printed(text, "Control", *(f"{n:.2f}" for _, band in pooled for n in (band.mean(), band.std())))


def test_long_term_table_1_holds_each_persons_values(text, values, windows):
    minutes = windows("sync_breathing_rate").query("participant == 'P4'").groupby("session")
    cells = [
        f"{values.loc[('experimental', session, 'P4'), 'respiration_rate']:.2f} ± "
        f"{own['sync_breathing_rate'].std():.2f}"
        for session, own in minutes
    ]
    assert printed(text, "P4", *cells)


def test_slow_breathing_gets_both_cautions(text):
    assert printed(text, "The first mode missed some or all of the breathing rhythm")
    assert printed(text, "slower than 9 breaths/min for 4 of 4 participants")
    assert " nan" not in text


def test_every_sentence_on_observed_gamma_says_that_it_includes_chance(text):
    assert printed(text, "Before allowing for chance, γ differed between the sessions in the control group")
    assert not re.search(r"\. (Matched )?γ (at [^ ]+ breaths/min )?(differed|was higher|was lower)", text)


def test_a_participants_report_gives_their_own_chance_level(study, values):
    own = values.loc["experimental", "Meditation 1", "P6"]
    expected = f"γ was {own['gamma']:.2f}, against {own['gamma_chance']:.2f} by chance"
    assert printed(text_of(study.report(participant="P6")), expected, f"(surrogate p = {own['gamma_p']:.3f})")


@pytest.mark.parametrize("table", ["rsa_fits", "gamma_by_rate"])
def test_the_exports_are_written_for_spss_and_for_an_empty_study(study, tmp_path, table):
    import pyreadstat

    frame = study.export(table, tmp_path / "table.sav")
    assert pyreadstat.read_sav(tmp_path / "table.sav")[0]["windows"].tolist() == frame["windows"].tolist()
    empty = Study.create(tmp_path / "empty").export(table)
    assert empty.empty and list(empty.columns) == list(frame.columns)
