"""Clusters and stores for the tests, as real processes on loopback."""

import contextlib
import socket
import subprocess
import sys

from helpers import wait_for

# Beam's job service binds some of its ports to every interface, and has no option against it.
JOB_SERVICE = """
import sys, grpc._server as server
bind = server._Server.add_insecure_port
server._Server.add_insecure_port = lambda self, address: bind(self, "127.0.0.1:" + address.rpartition(":")[2])
from apache_beam.runners.portability.local_job_service_main import run
run(sys.argv[1:])
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextlib.contextmanager
def started(*args, port=None, **options):
    process = subprocess.Popen(
        [sys.executable, *map(str, args)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options
    )
    try:
        if port:
            wait_for(lambda: is_listening(port))
        yield process
    finally:
        process.kill()
        process.wait()


@contextlib.contextmanager
def dask_cluster(folder):
    """Yields the scheduler's address and the two workers."""
    from distributed import Client

    port, local = free_port(), ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    address = f"tcp://127.0.0.1:{port}"
    with contextlib.ExitStack() as stack:
        stack.enter_context(started("-m", "dask", "scheduler", "--port", port, *local, port=port, cwd=folder))
        worker = ("-m", "dask", "worker", address, "--nthreads", 1, "--no-nanny", *local)
        workers = [stack.enter_context(started(*worker, cwd=folder)) for _ in range(2)]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers
