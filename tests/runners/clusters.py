"""Flink, Spark and Prism, as the `install` script in this folder leaves them.

Prism and Beam's Java servers listen on every interface, and have no option against it. So each cluster gets a network
of its own that has only loopback, and a relay offers its job server on this machine's loopback.
"""

import contextlib
import os
import signal
import socket
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from helpers import ROOT, wait_for, write

HERE = Path(__file__).parent
INSTALLED = ROOT / "build" / "runners"
# The workers watch files whose names end like this.
WATCHED = ".input.txt"
OPENED = ("java.lang", "java.lang.invoke", "java.net", "java.nio", "java.util", "java.util.concurrent", "sun.nio.ch")
# These jobs are short, so Java's optimising compiler would only take a core from them.
JAVA_OPTIONS = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
JAVA_OPTIONS += [f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in OPENED]


@dataclass
class Cluster:
    """A running cluster, which `flags` send a job to."""

    flags: list[str]
    notes: Path

    def forget(self):
        """Drop what the workers have noted, and any order to kill."""
        for note in self.notes.iterdir():
            note.unlink()

    def readers(self):
        """Return the ids of the worker processes that have opened a watched file."""
        return self._noted("reader")

    def kill_a_reader_after(self, pattern):
        """Once a file matches, the next worker to open a watched file is killed, and so with its task unfinished."""
        write(self.notes / "kill-after", str(pattern))

    def killed(self):
        return self._noted("killed")

    def _noted(self, kind):
        return {int(note.name.partition("-")[2]) for note in self.notes.glob(f"{kind}-*")}


class Network:
    """Servers that see only each other. Each works in a folder of its name, and leaves its log there."""

    def __init__(self, folder, runner):
        self.folder, self.home, self.servers = folder, INSTALLED / runner, {}
        (folder / "notes").mkdir()
        paths = filter(None, [str(HERE / "worker_site"), os.environ.get("PYTHONPATH")])
        self.env = os.environ | {
            # `boot` runs the first `python` that it finds, and would otherwise make a new environment for it.
            "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
            "RUN_PYTHON_SDK_IN_DEFAULT_ENVIRONMENT": "1",
            "PYTHONPATH": ":".join(paths),
            "WORKER_NOTES": str(folder / "notes"),
        }

    def __enter__(self):
        with socket.create_server(("127.0.0.1", 0)) as jobs, socket.create_server(("127.0.0.1", 0)) as artifacts:
            self.job_port, self.artifact_port = jobs.getsockname()[1], artifacts.getsockname()[1]
            sockets = jobs.fileno(), artifacts.fileno()
            alone = "unshare", "--user", "--map-root-user", "--net"
            self.relay = self._run("relay", *alone, sys.executable, HERE / "relay.py", *sockets, pass_fds=sockets)
        self.wait_for_log("relay", "ready")
        self.identity = os.readlink(f"/proc/{self.relay.pid}/ns/net")
        return self

    def __exit__(self, *_):
        # A worker may have outlived its parent, so the network tells which processes are ours.
        while members := list(self._members()):
            for member in members:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(member, signal.SIGKILL)
        for server in self.servers.values():
            server.wait()

    def start(self, name, *command):
        self._run(name, "nsenter", f"--target={self.relay.pid}", "--user", "--net", "--preserve-credentials", *command)

    def start_java(self, name, main_class, *args):
        scratch = f"-Djava.io.tmpdir={self.folder / name}"
        self.start(name, "java", *JAVA_OPTIONS, scratch, "-cp", self.home / "jars" / "*", main_class, *args)

    def start_job_server(self, main_class, *args):
        ports = f"--job-port={self.job_port}", f"--artifact-port={self.artifact_port}", "--expansion-port=0"
        self.start_java("jobs", main_class, *ports, f"--artifacts-dir={self.folder / 'artifacts'}", *args)
        self.wait_for_log("jobs", "JobService started")

    def wait_for_log(self, name, words):
        def is_logged():
            for server, process in self.servers.items():
                assert process.poll() is None, f"{server} has ended:\n{self._log(server)}"
            return words in self._log(name)

        wait_for(is_logged)

    def cluster(self, *flags):
        return Cluster([*flags, f"--job_endpoint=127.0.0.1:{self.job_port}"], self.folder / "notes")

    def worker_flags(self, idle_seconds):
        """Have `boot` start the workers. That takes seconds, and by default one is ended whenever it has no task."""
        boot = f"--environment_options=process_command={self.home / 'boot'}"
        return "--environment_type=PROCESS", boot, f"--environment_cache_millis={idle_seconds * 1000}"

    def _run(self, name, *command, **options):
        with write(self.folder / name / "log", "").open("w") as log:
            streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            self.servers[name] = subprocess.Popen(
                list(map(str, command)), cwd=self.folder / name, env=self.env, **streams, **options
            )
        return self.servers[name]

    def _log(self, name):
        return (self.folder / name / "log").read_text(errors="replace")

    def _members(self):
        for process in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if os.readlink(process / "ns" / "net") == self.identity:
                    yield int(process.name)


FLINK_SETTINGS = """
jobmanager.rpc.address: localhost
rest.address: localhost
taskmanager.host: localhost
taskmanager.numberOfTaskSlots: 1
# Beam's --number_of_execution_retries does not reach a batch job.
restart-strategy.type: fixed-delay
restart-strategy.fixed-delay.attempts: 5
# A worker that has died is kept as long as an idle one, and a retry within that time would be given to it.
restart-strategy.fixed-delay.delay: 3 s
# Flink's start scripts, which Maven does not have, would work these out.
jobmanager.memory.heap.size: 512m
jobmanager.memory.off-heap.size: 128m
jobmanager.memory.jvm-metaspace.size: 256m
jobmanager.memory.jvm-overhead.min: 192m
jobmanager.memory.jvm-overhead.max: 192m
taskmanager.cpu.cores: 1
taskmanager.memory.task.heap.size: 512m
taskmanager.memory.task.off-heap.size: 0m
taskmanager.memory.framework.heap.size: 128m
taskmanager.memory.framework.off-heap.size: 128m
taskmanager.memory.managed.size: 256m
taskmanager.memory.network.min: 64m
taskmanager.memory.network.max: 64m
taskmanager.memory.jvm-metaspace.size: 256m
taskmanager.memory.jvm-overhead.min: 192m
taskmanager.memory.jvm-overhead.max: 192m
"""


@contextlib.contextmanager
def flink(folder):
    """Run a JobManager, two TaskManagers and Beam's job server."""
    settings = "--configDir", write(folder / "settings" / "config.yaml", FLINK_SETTINGS).parent
    with Network(folder, "flink") as network:
        runtime = "org.apache.flink.runtime"
        network.start_java("manager", f"{runtime}.entrypoint.StandaloneSessionClusterEntrypoint", *settings)
        for name in "ab":
            network.start_java(name, f"{runtime}.taskexecutor.TaskManagerRunner", *settings)
        network.start_job_server("org.apache.beam.runners.flink.FlinkJobServerDriver", "--flink-master=localhost:8081")
        for name in "ab":
            network.wait_for_log(name, "Successful registration at resource manager")
        yield network.cluster("--runner=FlinkRunner", "--parallelism=2", *network.worker_flags(idle_seconds=2))


@contextlib.contextmanager
def spark(folder):
    """Run a standalone master, two workers and Beam's job server."""
    master = "spark://127.0.0.1:7077"
    with Network(folder, "spark") as network:
        settings = {
            # The job server would log only errors until its first job.
            "log4j2.configurationFile": "classpath:org/apache/spark/log4j2-defaults.properties",
            "spark.ui.enabled": "false",
            # An executor holds on to a worker that has died, so a failed task must go to another one.
            "spark.excludeOnFailure.enabled": "true",
            "spark.executor.extraJavaOptions": " ".join(JAVA_OPTIONS[:2]),
            # The first executor to come up would otherwise take a short job alone.
            "spark.cores.max": 2,
            "spark.scheduler.minRegisteredResourcesRatio": 1,
        }
        network.env |= {"SPARK_HOME": str(network.home), "SPARK_SCALA_VERSION": "2.12", "SPARK_LOCAL_IP": "127.0.0.1"}
        network.env["JDK_JAVA_OPTIONS"] = " ".join(f'"-D{name}={value}"' for name, value in settings.items())
        network.start_java("master", "org.apache.spark.deploy.master.Master", "--host", "127.0.0.1")
        network.wait_for_log("master", "I have been elected leader")
        for name in "ab":
            worker = "--cores", 1, "--work-dir", folder / name, master
            network.start_java(name, "org.apache.spark.deploy.worker.Worker", *worker)
        network.start_job_server("org.apache.beam.runners.spark.SparkJobServerDriver", f"--spark-master-url={master}")
        for name in "ab":
            network.wait_for_log(name, "Successfully registered with master")
        yield network.cluster("--runner=SparkRunner", *network.worker_flags(idle_seconds=10))


@contextlib.contextmanager
def prism(folder):
    """Run Prism, which starts one worker process for each job."""
    with Network(folder, "prism") as network:
        network.start("prism", network.home / "prism", f"--job_port={network.job_port}", "--serve_http=false")
        # With --environment_type=PROCESS, Prism gives `boot` its id in quotes, and then does not know the worker.
        pool = "apache_beam.runners.worker.worker_pool_main", "--service_port=50000"
        network.start("pool", sys.executable, "-m", *pool, f"--container_executable={network.home / 'boot'}")
        network.wait_for_log("prism", "Serving JobManagement")
        network.wait_for_log("pool", "Started worker pool")
        workers = "--environment_type=EXTERNAL", "--environment_config=localhost:50000"
        yield network.cluster("--runner=PrismRunner", *workers)
