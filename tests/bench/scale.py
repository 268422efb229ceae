"""How cost grows with a recording's length and with the number of participants. All data are simulated."""

import pickle
import time

import numpy as np

from study import Study
from study.pipeline.plan import make_plan
from study.pipeline.results import make_task, store_outcome
from study.pipeline.worker import run_task
from tests.bench.measuring import cost_of, print_table, study_cost, write_recording

COHORT = 10_000


def long(scratch):
    rows = []
    for hours in (2, 8, 24):
        study, file = Study.create(scratch / f"{hours}"), write_recording(scratch / "r.edf", hours * 3600, 1)
        added, run = study_cost(study, "add", file, "--participant", "P"), study_cost(study, "analyze")
        rows.append(
            [hours, f"{added.cpu_s:.1f}", f"{added.peak_mb:.0f}", f"{run.cpu_s:.1f}", f"{run.peak_mb:.0f}"]
        )
        if hours == 8:
            overnight = _overnight(study)
    print_table(["Hours at 1000 Hz", "Import CPU, s", "Peak, MB", "Analysis CPU, s", "Peak, MB"], rows)
    print_table(["8 h at 1000 Hz", "Each", f"{COHORT:,} of them"], overnight)


def _overnight(study):
    """Time a worker's share and the writer's share of one recording."""
    store, config = study._store, study._store.config()
    with store.reading() as db:
        (plan,) = make_plan(db, config)
        task = make_task(db, store.root, plan, plan.steps, config.analysis())
    database_bytes = (study.path / "study.db").stat().st_size
    run_task(task)
    started = time.process_time()
    message = pickle.dumps(run_task(task))
    worker_s, writes_s = time.process_time() - started, []
    for _ in range(9):
        started = time.perf_counter()
        with store.writing() as db:
            store_outcome(db, plan.steps, pickle.loads(message), config.flat())
        writes_s.append(time.perf_counter() - started)
    writer_s = np.median(writes_s)
    file_bytes = sum(path.stat().st_size for path in (study.path / "recordings").rglob("*"))
    return [
        ["Worker CPU", f"{worker_s:.1f} s", f"{COHORT * worker_s / 3600:.0f} core-hours"],
        ["Writer, wall time", f"{writer_s:.3f} s", f"{COHORT * writer_s / 60:.0f} min"],
        ["Database", f"{database_bytes / 1e6:.1f} MB", f"{COHORT * database_bytes / 1e9:.0f} GB"],
        [
            "Original and decoded signals",
            f"{file_bytes / 1e6:.0f} MB",
            f"{COHORT * file_bytes / 1e12:.1f} TB",
        ],
        ["Workers that one writer can keep up with", f"{worker_s / writer_s:.0f}", ""],
    ]


def _survey(folder, people):
    rng = np.random.default_rng(0)
    answers = np.clip(np.round(rng.normal(1, 0.6, (people, 1)) + rng.normal(0, 0.7, (people, 42))), 0, 3)
    head = "participant,group,meditation_years," + ",".join(f"Q{item}" for item in range(1, 43))
    rows = (
        f"P{n},{'zen' if n % 2 else 'control'},{n % 2 * rng.uniform(0.2, 6):.1f},"
        + ",".join(f"{a:.0f}" for a in row)
        for n, row in enumerate(np.abs(answers))
    )
    (folder / "dass.csv").write_text("\n".join([head, *rows]))
    return {"import": ("import", "dass", folder / "dass.csv")}


def _recorded(folder, people):
    rows = ["participant,group,session,file,start,end"]
    for n in range(people):
        name = write_recording(folder / f"P{n}.edf", 600, n).name
        rows += [f"P{n},{'ab'[n % 2]},one,{name},0,300", f"P{n},{'ab'[n % 2]},two,{name},300,600"]
    (folder / "manifest.csv").write_text("\n".join(rows))
    return {
        "import": ("import", "recordings", folder / "manifest.csv"),
        "analyze": ("analyze", "--jobs", "1"),
    }


def cohort(scratch):
    rows = []
    for kind, fill, few in (("DASS forms", _survey, 500), ("Recordings, 2 sessions", _recorded, 20)):
        costs = {}
        for people in (few, 10 * few):
            folder = scratch / f"{people}"
            study = Study.create(folder / "study")
            for step, command in (
                fill(folder, people) | {"stats": ("stats",), "report": ("report",)}
            ).items():
                costs.setdefault(step, []).append(study_cost(study, *command).cpu_s)
        label = f"{kind}, {few} and {10 * few:,} people"
        rows += [[label, step, f"{a:.1f}", f"{b:.1f}", f"{b / a:.1f}"] for step, (a, b) in costs.items()]
    print_table(["Study", "Command", "CPU, s", "At ten times", "Ratio"], rows)
    demo = cost_of("-m", "study", "demo", scratch / "demo")
    size_mb = (scratch / "demo" / "report.pdf").stat().st_size / 1e6
    report = study_cost(Study.open(scratch / "demo"), "report")
    print(f"`study demo`: {demo.wall_s:.0f} s. Its report alone: {report.wall_s:.1f} s, {size_mb:.1f} MB.")
