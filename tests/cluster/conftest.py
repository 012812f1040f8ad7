"""A real SLURM of one node, which lives as long as the tests do. `make test-cluster` runs them."""

import contextlib
import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

CONFIGURATION = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
MailProg=/bin/true
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES State=UP
"""


class Slurm:
    def __call__(self, *words):
        done = subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=60)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def wait_until(self, condition, seconds=300):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, self("squeue")
            time.sleep(0.3)

    def drain(self):
        self.wait_until(lambda: not self("squeue", "--noheader"))


@contextlib.contextmanager
def daemon(home, *words):
    with (home / f"{words[0]}.log").open("w") as log:
        process = subprocess.Popen(words, stdout=log, stderr=log, stdin=subprocess.DEVNULL)
    try:
        yield
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
        print((home / f"{words[0]}.log").read_text())


@pytest.fixture(scope="session")
def slurm():
    if not os.environ.get("SIMSUITE_TEST_CLUSTER"):
        pytest.skip("needs a SLURM of its own: run `make test-cluster` as root")
    for program in ("ip", "munged", "slurmctld", "slurmd", "sbatch"):
        assert shutil.which(program), "apt-get install iproute2 munge slurmctld slurmd slurm-client"
    run = Slurm()
    assert not run("ip", "-oneline", "address"), "this must be a new, empty network namespace"
    run("ip", "link", "set", "lo", "up")
    run("ip", "address", "add", "127.0.0.2/8", "dev", "lo")  # else SLURM resolves no address

    with contextlib.ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        home.chmod(0o755)
        (home / "spool").mkdir()
        (home / "munge.key").touch(0o600)
        (home / "munge.key").write_bytes(os.urandom(128))
        host = socket.gethostname().partition(".")[0]
        (home / "slurm.conf").write_text(CONFIGURATION.format(home=home, host=host))
        patch = stack.enter_context(pytest.MonkeyPatch.context())
        patch.setenv("SLURM_CONF", str(home / "slurm.conf"))
        files = [f"--{kind}-file={home}/munge.{kind}" for kind in ("key", "pid", "seed")]
        stack.enter_context(daemon(home, "munged", "-F", f"--socket={home}/munge.socket", *files))
        run.wait_until((home / "munge.socket").exists, 20)
        stack.enter_context(daemon(home, "slurmctld", "-D"))
        stack.enter_context(daemon(home, "slurmd", "-D"))
        run.wait_until(lambda: run("sinfo", "--noheader", "--format=%T") == "idle", 60)
        stack.callback(run.drain)
        stack.callback(run, "scancel", "--partition=main")
        yield run
