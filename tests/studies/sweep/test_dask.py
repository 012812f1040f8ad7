"""Real schedulers and workers, on loopback."""

import importlib.util
import ipaddress
import json
import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import simsuite
from simsuite.studies.cluster import dask_workers
from simsuite.studies.cluster.dask_clusters import connected
from tests.studies.sweep import toy
from tests.studies.sweep.folders import contents
from tests.studies.sweep.toy import PLAN

pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def scheduler(start, wait_for, tmp_path):
    """Starts one, with workers in a folder from which no path of the plan leads anywhere."""

    def launch(count, *flags, **variables):
        file, away = tmp_path / "scheduler.json", tmp_path / "away"
        away.mkdir()
        shared = [*LOOPBACK, "--scheduler-file", file, *flags]
        start("dask", "scheduler", "--port", 0, *shared, cwd=away, **variables)
        own = ["--no-nanny", "--nthreads", 1, "--preload", toy.__name__]
        workers = [
            start("dask", "worker", *own, *shared, cwd=away, **variables) for _ in range(count)
        ]
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        return json.loads(file.read_text())["address"], {worker.pid: worker for worker in workers}

    return launch


def test_a_worker_killed_midway_loses_nothing(plan, command, scheduler, wait_for, monkeypatch):
    path, hanging = plan(PLAN), Path("hanging").absolute()
    address, workers = scheduler(2, TROUBLE=str(hanging))
    serial = simsuite.sweep(path, "serial", threads=1)
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(simsuite.sweep, path, "out", dask=address)
        wait_for(lambda: result.done() or (hanging.exists() and any(Path("out/tasks").iterdir())))
        assert not result.done()
        workers[int(hanging.read_text())].kill()
        pd.testing.assert_frame_equal(result.result(120), serial)
    assert contents("out") == contents("serial")

    monkeypatch.setattr(dask_workers, "__version__", "99.0")
    refused = command("sweep", path, "--dask", "scheduler.json", code=1).stderr
    assert f"a worker has simsuite {simsuite.__version__}" in refused


def test_a_scenario_that_kills_its_workers_loses_no_other(plan, command, monkeypatch):
    import dask

    path = plan(f"replicates = 2\nruns_per_task = 4\ngrid.population = [{toy.TROUBLED}, 8, 9, 7]")
    path.write_text(path.read_text() + "set.infected = 1")
    monkeypatch.setenv("TROUBLE", "die")
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[3]))
    flags = ["--dask", "local", "--workers", 1, "--dask-option", f"preload={toy.__name__}"]
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}):
        failed = command("sweep", path, "-o", "out", *flags, code=1).stderr
    assert "scenario 1 (population = 777): every worker that took it died" in failed
    assert pd.read_csv("out/summary.csv")["population"].tolist() == [8, 8, 9, 9, 7, 7]


def test_a_local_cluster_listens_on_loopback_only(plan, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[3]))
    with connected("local", 1, {"preload": toy.__name__}, print) as client:
        simsuite.sweep(plan(PLAN), "out", dask=client)
        workers = [psutil.Process(pid) for pid in client.run(os.getpid).values()]
        hosts = [
            connection.laddr.ip
            for process in [psutil.Process(), *workers]
            for connection in process.net_connections()
            if connection.status == psutil.CONN_LISTEN
        ]
    assert len(hosts) >= 3
    assert all(ipaddress.ip_address(host).is_loopback for host in hosts)
    assert not psutil.wait_procs(workers, 30)[1]
    simsuite.sweep(plan(PLAN), "serial", threads=1)
    assert contents("out") == contents("serial")


def test_a_scheduler_is_reached_over_tls(plan, command, scheduler):
    if not shutil.which("openssl"):
        pytest.skip("needs openssl to make a certificate")
    cert, key = Path("cert.pem").absolute(), Path("key.pem").absolute()
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test"]
    subprocess.run([*request, "-out", cert, "-keyout", key], check=True, capture_output=True)
    files = ["--tls-ca-file", cert, "--tls-cert", cert, "--tls-key", key]
    address, _ = scheduler(1, "--protocol", "tls", *files)
    options = [f"tls_ca_file={cert}", f"tls_client_cert={cert}", f"tls_client_key={key}"]
    flags = [word for option in options for word in ("--dask-option", option)]
    assert address.startswith("tls://")
    assert "TLS" in command("sweep", plan(PLAN), "-o", "out", "--dask", address, code=2).stderr
    command("sweep", plan(PLAN), "-o", "out", "--dask", address, *flags)
    command("sweep", plan(PLAN), "-o", "serial")
    assert contents("out") == contents("serial")


def test_without_the_extra_the_error_says_how_to_install_it(plan, command, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert (
        'pip install ".[cluster]"' in command("sweep", plan(""), "--dask", "local", code=2).stderr
    )
    assert not Path("results").exists()
