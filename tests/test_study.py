import json
import shutil
import subprocess
import sys
import textwrap
import time

import joblib
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import ROOT

import censcop as cc

DESIGNS = {"mu": [0.0, 1.5], "n": [4]}


def normal(mu, n, rng):
    return rng.normal(mu, size=n)


def noisy_mean(data, rng):
    return data.mean() + rng.normal()


def run(**changes):
    methods = {"mean": np.mean, "noisy": noisy_mean}
    settings = {"designs": DESIGNS, "simulate": normal, "methods": methods, "n_replications": 30, "n_jobs": 1}
    return cc.study(**{**settings, "truth": "mu", **changes})


def test_summaries_match_theory():
    row = run(n_replications=4000).iloc[2]
    assert (row.mu, row.method, row.replications) == (1.5, "mean", 4000)
    assert abs(row.bias) < 3 * row.mean_error and row.mean_error == approx(0.5 / np.sqrt(4000), rel=0.05)
    assert abs(row.rmse - 0.5) < 3 * row.rmse_error and row.rmse_error == approx(0.5 / np.sqrt(8000), rel=0.1)


def test_a_short_run_is_the_start_of_a_long_one():
    long = run(raw=True).query("mu == 1.5 and method == 'noisy' and replication < 7")
    short = run(raw=True, designs=[{"n": 4, "mu": 1.5}], methods={"noisy": noisy_mean}, n_replications=7)
    assert short.value.tolist() == long.value.tolist() and short.value.nunique() == 7
    assert run(rng=1)["mean"][0] != run()["mean"][0]


def test_any_number_of_workers_gives_the_same_numbers():
    pd.testing.assert_frame_equal(run(n_jobs=2), run(), check_exact=True)


def test_a_dask_cluster_gives_the_same_numbers():
    from distributed import Client, LocalCluster

    def simulate(tau, rng):
        return cc.simulate.pairs(cc.Frank.from_tau(tau), 30, 0.2, rng=rng)

    arguments = ({"tau": [0.2, 0.6]}, simulate, cc.kendall_tau, 20)
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        remote = cc.study(*arguments)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 20
    pd.testing.assert_frame_equal(remote, cc.study(*arguments, n_jobs=1), check_exact=True)


def test_failures_are_counted_with_their_reason_and_mistakes_are_raised():
    def picky(data):
        if data[0] < 0:
            raise ValueError("negative start")
        return 1.0

    table = run(methods={"picky": picky, "nan": lambda data: np.nan}, n_replications=200)
    assert 70 < table.failures[0] < 130 and (table.failures + table.replications == 200).all()
    assert table.first_failure[:2].tolist() == ["ValueError: negative start", "The result is not finite."]
    with pytest.raises(AttributeError):
        run(methods=lambda data: data.meen())


def test_results_of_the_package_are_understood():
    methods = {
        "tau": cc.kendall_tau,
        "fit": lambda d: cc.fit(d, "frank"),
        "gof": lambda d: cc.gof(d, "clayton", None, 19),
    }

    def simulate(tau, rng):
        return cc.simulate.pairs(cc.Frank.from_tau(tau), 200, rng=rng)

    means = cc.study({"tau": 0.6}, simulate, methods, 30, intervals=True, n_jobs=1).set_index(["method", "quantity"])[
        "mean"
    ]
    assert means["tau", "rejected"] == 1 and means["gof", "rejected"] > 0.9 and means["fit", "covered"] > 0.8


SCRIPT = """
    import sys, time
    import censcop as cc

    def simulate(mu, rng):
        value = rng.normal(mu)
        with open(sys.argv[1] + "/calls", "a") as log:
            print(repr(value), file=log)
        time.sleep(0.01)
        return value

    table = cc.study({"mu": [0, 1]}, simulate, float, 100, raw=True, n_jobs=1, checkpoint=sys.argv[1] + "/work")
    table.to_csv(sys.argv[1] + "/result.csv")
"""


def test_a_killed_study_resumes_with_nothing_lost_or_repeated(tmp_path):
    (tmp_path / "job.py").write_text(textwrap.dedent(SCRIPT))
    command = [sys.executable, tmp_path / "job.py", tmp_path]
    with subprocess.Popen(command) as job:
        while job.poll() is None and len(list(tmp_path.glob("work/design-*.json"))) < 5:
            time.sleep(0.005)
        job.kill()
    saved = len(list(tmp_path.glob("work/design-*.json")))
    assert 5 <= saved < 20
    (tmp_path / "calls").unlink()
    subprocess.run(command, check=True)
    assert len((tmp_path / "calls").read_text().split()) == 200 - 10 * saved
    whole = cc.study({"mu": [0, 1]}, lambda mu, rng: rng.normal(mu), float, 100, raw=True, n_jobs=1)
    assert pd.read_csv(tmp_path / "result.csv").value.tolist() == whole.value.tolist()


@pytest.mark.parametrize(
    "change, part",
    [
        ({"designs": {"mu": [0.0, 2.0], "n": [4]}}, "designs"),
        ({"rng": 3}, "seed"),
        ({"n_replications": 31}, "n_replications"),
        ({"methods": {"mean": np.median, "noisy": noisy_mean}}, "code"),
        ({"simulate": lambda mu, n, rng: rng.laplace(mu, size=n)}, "code"),
    ],
)
def test_a_checkpoint_of_another_study_is_refused(tmp_path, change, part):
    run(checkpoint=tmp_path)
    with pytest.raises(cc.DataError, match=f"another study: it differs in {part}"):
        run(checkpoint=tmp_path, **change)


def test_damaged_files_are_run_again_and_later_formats_are_refused(tmp_path):
    whole = run(checkpoint=tmp_path)
    (tmp_path / "design-0-from-3.json").write_text("[{")
    pd.testing.assert_frame_equal(run(checkpoint=tmp_path), whole, check_exact=True)
    manifest = json.loads((tmp_path / "study.json").read_text())
    (tmp_path / "study.json").write_text(json.dumps({**manifest, "format": 99}))
    with pytest.raises(cc.DataError, match="format 99"):
        run(checkpoint=tmp_path)


def test_a_checkpoint_in_format_1_still_opens(tmp_path):
    """One stored value was set to 1000, to show that it is read, and one file was removed, to show resumption."""
    shutil.copytree(ROOT / "tests" / "formats" / "checkpoint-1", tmp_path / "old")
    resumed, fresh = (run(n_replications=2, raw=True, checkpoint=folder) for folder in (tmp_path / "old", None))
    assert resumed.value[0] == 1000 and resumed.value[1:].tolist() == approx(fresh.value[1:].tolist())
