import shutil
import subprocess
import sys

import pandas as pd
import pytest

from study import Study, StudyError
from tests.study.lab import rr_study

distributed = pytest.importorskip("distributed")

ON_THIS_MACHINE = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}


def test_a_cluster_that_loses_a_worker_gives_the_local_results(tmp_path):
    """The worker that is lost has a process of its own. The scheduler and its successor share this one."""
    here = rr_study(tmp_path, people=4)
    there = Study.open(shutil.copytree(here.path, tmp_path / "there"))
    here.analyze(jobs=1)
    options = {"threads_per_worker": 1, "processes": False, "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=0, **options, **ON_THIS_MACHINE) as cluster:
        command = [sys.executable, "-m", "dask", "worker", cluster.scheduler_address, "--host", "127.0.0.1"]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--nthreads", "1", "--no-nanny"]
        command += ["--local-directory", str(tmp_path)]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as worker:

            def replace_the_worker_midway(progress):
                if progress.done == 3 and worker.returncode is None:
                    worker.kill()
                    worker.wait()
                    cluster.scale(1)

            try:
                summary = there.analyze(
                    scheduler=cluster.scheduler_address, progress=replace_the_worker_midway
                )
                assert worker.returncode is not None
            finally:
                worker.kill()
    assert (len(summary.analysed), summary.failed) == (8, {})
    for table in ("measures", "windows", "beats"):
        pd.testing.assert_frame_equal(there.export(table), here.export(table))


def test_a_malformed_address_is_a_clear_error(tmp_path):
    with pytest.raises(StudyError, match="No Dask scheduler answers"):
        rr_study(tmp_path, people=1).analyze(scheduler="nonsense://")
