import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager

import pandas as pd
import pytest
from threadpoolctl import threadpool_info

import fleetlife as fl
from fleetlife._base import cache
from fleetlife._base.libraries import steady_libraries
from fleetlife._base.progress import no_progress
from fleetlife._project import cluster
from fleetlife._project.cluster import cluster_runner
from fleetlife._project.runner import Runner
from tests.projects import COMMAND, latest, life_log, make_project
from tests.support import refused

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def fleet(folder):
    log = pd.concat([life_log(f"part {number}", seed=number) for number in range(12)])
    return make_project(folder, {"operating/log.csv": log}, plotted_parts=2)


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    project = fleet(tmp_path_factory.mktemp("alone"))
    fl.run(project, workers=1)
    return latest(project, None)


@contextmanager
def unserved_address():
    """A loopback port that this test holds and nothing answers on."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{held.getsockname()[1]}"


@contextmanager
def dask(folder, *arguments):
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    with subprocess.Popen([*command, "--dashboard-address", "127.0.0.1:0"], cwd=folder, **QUIET) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_any_number_of_workers_gives_the_same_report(tmp_path, alone):
    subprocess.run([*COMMAND, "run", fleet(tmp_path), "--workers", "2"], check=True, **QUIET)
    assert latest(tmp_path, None) == alone


def test_a_cluster_gives_the_same_report_though_a_worker_is_killed(tmp_path, alone):
    distributed = pytest.importorskip("distributed")
    project, contact = fleet(tmp_path / "project"), tmp_path / "scheduler.json"
    with ExitStack() as stack:
        stack.enter_context(dask(tmp_path, "scheduler", "--port", "0", "--scheduler-file", contact))
        wait_until(contact.exists)
        worker = ("worker", "--scheduler-file", contact, "--nthreads", "1", "--no-nanny")
        doomed, _ = (stack.enter_context(dask(tmp_path, *worker)) for _ in range(2))
        with distributed.Client(scheduler_file=str(contact)) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        run = stack.enter_context(
            subprocess.Popen([*COMMAND, "run", project, "--scheduler", address], **QUIET)
        )
        wait_until(lambda: any(project.glob("work/fitted/parts/*.json")) or run.poll() is not None)
        doomed.kill()
        assert run.poll() is None
        assert run.wait(timeout=180) == 0
    assert latest(project, None) == alone


def times_out(task):
    raise TimeoutError("the share does not answer")


def test_a_tasks_own_timeout_is_raised_and_not_waited_for(tmp_path):
    with local_runner(tmp_path) as runner:
        assert runner.map(abs, range(-20, 0), "Work") == list(range(20, 0, -1))
        with pytest.raises(TimeoutError, match="the share"):
            runner.map(times_out, [1], "Work")


def threads_and_process(seconds):
    import scipy.linalg  # noqa: F401

    time.sleep(seconds)
    return {one["num_threads"] for one in threadpool_info()}, os.getpid()


def test_helpers_share_the_work_on_one_thread_each(monkeypatch):
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        monkeypatch.setenv(name, "2")
    with closing(Runner(2)) as runner, steady_libraries():
        threads, processes = zip(*runner.map(threads_and_process, [0.05] * 12, "Work"), strict=True)
        assert (set().union(*threads), len(set(processes))) == ({1}, 2)
        os.kill((set(processes) - {os.getpid()}).pop(), signal.SIGTERM)
        with refused("helper_killed"):
            runner.map(threads_and_process, [0.05] * 12, "Work")


def test_an_unreachable_scheduler_is_a_clear_error(tmp_path):
    pytest.importorskip("distributed")
    with unserved_address() as address:
        run = subprocess.run(
            [*COMMAND, "run", make_project(tmp_path), "--scheduler", address], capture_output=True, text=True
        )
    assert (run.returncode, "Traceback" in run.stderr) == (2, False)
    assert f"No Dask scheduler answers at {address}" in run.stderr


@contextmanager
def local_runner(work):
    distributed = pytest.importorskip("distributed")
    local = {"processes": False, "n_workers": 1, "protocol": "tcp://", "dashboard_address": None}
    with (
        distributed.LocalCluster(**local, host="127.0.0.1", silence_logs=50) as workers,
        cluster_runner(workers.scheduler_address, work, no_progress) as runner,
    ):
        yield runner


def test_each_task_checks_the_code_and_the_storage_where_it_runs(tmp_path, monkeypatch):
    with local_runner(tmp_path) as runner:
        assert runner.map(abs, [-1], "Work") == [1]
        with monkeypatch.context() as patched:
            patched.setattr(cache, "code_fingerprint", lambda: "another release")
            with refused("worker_unfit", lacks="code"):
                runner.map(abs, [-1], "Work")
        next(tmp_path.glob(".run-*")).unlink()
        with refused("worker_unfit", lacks="storage") as caught:
            runner.map(abs, [-1], "Work")
        assert caught.value.figures["address"].startswith("tcp://")


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("mishap", ["SIGSTOP", "SIGKILL"])
def test_a_frozen_or_lost_scheduler_is_one_sentence(tmp_path, monkeypatch, caplog, mishap):
    distributed, contact = pytest.importorskip("distributed"), tmp_path / "scheduler.json"
    with ExitStack() as stack:
        scheduler = stack.enter_context(
            dask(tmp_path, "scheduler", "--port", "0", "--scheduler-file", contact)
        )
        wait_until(contact.exists)
        stack.enter_context(
            dask(tmp_path, "worker", "--scheduler-file", contact, "--nthreads", "1", "--no-nanny")
        )
        with distributed.Client(scheduler_file=str(contact)) as client:
            client.wait_for_workers(1, timeout=120)
            address = client.scheduler.address
        with cluster_runner(address, tmp_path, no_progress) as runner:
            for name in ("_PATIENCE_SECONDS", "_CONNECT_SECONDS"):
                monkeypatch.setattr(cluster, name, 1)
            runner.progress = lambda *_: scheduler.send_signal(getattr(signal, mishap))
            with refused("scheduler_lost"):
                runner.map(time.sleep, [2], "Work")
    assert "Traceback" not in caplog.text
