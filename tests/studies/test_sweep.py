import errno
import gc
import os
import signal
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import pandas as pd
import pytest

import runs
from abm import InputError, Scenario

KILL = "interventions.0.daily_kill"
SMALL = {"set": {"days": 20}, "replicates": 3}
GRID = {KILL: [0.01, 0.02, 0.04], "parameters.initial_share": [0.5, 1]}


def sweep(**options):
    return runs.sweep("tsetse-isolated", GRID, **SMALL | options)


def same_tables(one, other):
    return all((one / name).read_bytes() == (other / name).read_bytes() for name in ("runs.csv", "points.csv"))


def stored(folder):
    return sorted((folder / "runs").glob("run-*.json"))


def test_a_run_depends_on_neither_workers_nor_the_other_points():
    one = sweep().tables["runs"]
    pd.testing.assert_frame_equal(one, sweep(workers=2).tables["runs"])
    alone = runs.sweep("tsetse-isolated", {KILL: [0.04, 0.01]}, **SMALL).tables["runs"]
    assert alone["final_females"][:3].tolist() == one["final_females"][-3:].tolist()
    assert one["final_females"][:3].nunique() == 3
    direct = runs.run("tsetse-isolated", **SMALL).agents
    assert direct.query("day == 20")["females"].tolist() == one["final_females"][-3:].tolist()


def test_a_full_disk_loses_no_finished_run(tmp_path, monkeypatch):
    sweep(out=tmp_path / "whole")
    write, written = Path.write_text, []

    def filling(path, text, *args):
        written.append(path)
        if len(written) > 8:
            write(path, text[:10], *args)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write(path, text, *args)

    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"No space left.*carries on"):
        patch.setattr(Path, "write_text", filling)
        sweep(out=tmp_path / "broken")
    kept = {path: path.stat().st_mtime_ns for path in stored(tmp_path / "broken")}
    assert len(kept) == 7
    emptied = next(iter(kept))
    emptied.write_text("")
    sweep(out=tmp_path / "broken")
    assert same_tables(tmp_path / "whole", tmp_path / "broken")
    assert [path for path, changed in kept.items() if path.stat().st_mtime_ns != changed] == [emptied]


@pytest.mark.parametrize("finished", [True, False])
def test_a_changed_scenario_is_not_resumed_into_old_results(tmp_path, finished):
    before = sweep(out=tmp_path).tables["points"]
    if not finished:
        (tmp_path / "summary.json").unlink()
        for name in ("scenario.toml", "report.html", "runs.csv", "points.csv"):
            (tmp_path / name).unlink()
    with pytest.raises(InputError, match="--force"):
        sweep(out=tmp_path, seed=2)
    assert not sweep(out=tmp_path, seed=2, force=True).tables["points"]["mean"].equals(before["mean"])


def test_a_failed_run_is_reported_and_the_rest_are_kept():
    results = runs.sweep("tsetse-isolated", {"space.area_km2": [1, 1e7, 2]}, **SMALL)
    assert results.tables["points"]["runs"].tolist() == [3, 0, 3]
    assert results.tables["failures"]["error"].str.contains("memory|limit").all()
    assert "failed" in results.summary["warnings"][0]


@pytest.mark.slow
def test_memory_does_not_grow_with_the_runs(tmp_path, monkeypatch):
    held = []

    def measure(*_):
        gc.collect()
        held.append(tracemalloc.get_traced_memory()[0])
        return ""

    monkeypatch.setattr("runs.studies.study.study_html", measure)
    for points in (1, 9, 19):
        tracemalloc.start()
        out = tmp_path / str(points)
        runs.sweep(Scenario(model="tsetse", days=20), {"seed": range(points)}, replicates=10, out=out)
        tracemalloc.stop()
    assert (held[2] - held[1]) / 100 < stored(out)[0].stat().st_size / 2


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("interventions.0.daily_kil=1,2", "Did you mean 'daily_kill'"),
        (f"{KILL}=0.1,-1", "must be 0 to 1"),
        (f"{KILL}=0.1,0.1", "twice"),
        (f"{KILL}=0.5:0.1:0.1", "LOW:HIGH:STEP"),
        (f"{KILL}=0:1:0", "LOW:HIGH:STEP"),
        ("days", "KEY=VALUE"),
    ],
)
def test_bad_values_are_refused_before_anything_is_written(cli, tmp_path, vary, words):
    status, _, error = cli("sweep", "tsetse-isolated", "--vary", vary)
    assert (status, words in error, list(tmp_path.iterdir())) == (2, True, []), error


def wait_for(condition, process=None):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline and (process is None or process.poll() is None)
        time.sleep(0.01)


def weather_sweep(tmp_path):
    """The arguments of a sweep that needs a file, whose unbroken results are in ``whole``."""
    weather = runs.solve(Scenario(model="aedes", start="2019-12-01")).tables["weather"]
    weather.to_csv(tmp_path / "weather.csv", index=False)
    plan = 'model = "aedes"\ndays = 300\n[weather]\nfile = "weather.csv"\n[[interventions]]\nkind = "ovitraps"\n'
    (tmp_path / "plan.toml").write_text(plan)
    command = [sys.executable, "-m", "runs", "sweep", str(tmp_path / "plan.toml"), "--replicates", "8"]
    command += ["--vary", "interventions.0.coverage=0.1:0.8:0.1", "--out"]
    subprocess.run([*command, tmp_path / "whole", "--workers", "1"], check=True)
    return command


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_batch_resumes_to_the_same_results(tmp_path, stop):
    command = [*weather_sweep(tmp_path), tmp_path / "broken", "--workers", "2"]
    with subprocess.Popen(
        command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler)
    ) as batch:
        wait_for(lambda: len(stored(tmp_path / "broken")) >= 10, batch)
        batch.send_signal(stop)
    assert batch.returncode != 0
    assert len(stored(tmp_path / "broken")) < 64
    subprocess.run(command, check=True)
    assert same_tables(tmp_path / "whole", tmp_path / "broken")


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker_gives_the_same_results(tmp_path):
    from distributed import LocalCluster

    command, out = weather_sweep(tmp_path), tmp_path / "cluster"
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None, processes=True) as cluster:
        worker = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--no-nanny"]
        worker += ["--nthreads", "1", "--host", "127.0.0.1", "--no-dashboard", "--local-directory", str(tmp_path)]
        workers = [subprocess.Popen(worker) for _ in range(2)]
        try:
            wait_for(lambda: len(cluster.scheduler.workers) == 2)
            with subprocess.Popen([*command, out, "--scheduler", cluster.scheduler_address]) as batch:
                wait_for(lambda: len(stored(out)) >= 1, batch)
                (tmp_path / "weather.csv").rename(tmp_path / "hidden.csv")  # workers must not need it
                wait_for(lambda: len(stored(out)) >= 12, batch)
                workers[0].kill()
                assert len(stored(out)) < 40
                wait_for(lambda: len(stored(out)) >= 40, batch)
                (tmp_path / "hidden.csv").rename(tmp_path / "weather.csv")
            assert (batch.returncode, len(cluster.scheduler.workers)) == (0, 1)
        finally:
            for process in workers:
                process.kill()
                process.wait()
    assert same_tables(tmp_path / "whole", out)
