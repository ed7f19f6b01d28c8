"""Clusters, stores and a stand-in for a language model, all on loopback."""

import contextlib
import json
import os
import socket
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from helpers import entries, wait_for

from wordmend.known_words.lexicon import KnownWords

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
        # Should a worker lose the pipeline's options, it must find nothing, and ask nobody outside.
        env = os.environ | {"AWS_ENDPOINT_URL": f"http://127.0.0.1:{free_port()}", "AWS_EC2_METADATA_DISABLED": "true"}
        workers = [stack.enter_context(started(*worker, cwd=folder, env=env)) for _ in range(2)]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers


@contextlib.contextmanager
def s3_store():
    """Yields a client, and Beam's flags for the same store."""
    import boto3

    port = free_port()
    with started("-m", "moto.server", "-H", "127.0.0.1", "-p", port, port=port):
        keys = {"aws_access_key_id": "test", "aws_secret_access_key": "hush-hush", "region_name": "us-east-1"}
        flags = "--s3_access_key_id=test --s3_secret_access_key=hush-hush --s3_region_name=us-east-1"
        endpoint = f"http://127.0.0.1:{port}"
        yield boto3.client("s3", endpoint_url=endpoint, **keys), [f"--s3_endpoint_url={endpoint}", *flags.split()]


def stored(client, prefix):
    keys = [item["Key"] for item in client.list_objects_v2(Bucket="texts", Prefix=prefix)["Contents"]]
    return {key.removeprefix(prefix): client.get_object(Bucket="texts", Key=key)["Body"].read() for key in keys}


@contextlib.contextmanager
def spark_cluster(folder):
    """A standalone master with two workers. Yields its address."""
    import pyspark

    port, launcher = free_port(), Path(pyspark.__file__).parent / "bin" / "spark-class"
    address, here = f"spark://127.0.0.1:{port}", ("--host", "127.0.0.1", "--webui-port", 0)
    # The shell gives way to Java, so that ending the process ends the server.
    run = ("-c", "import os, sys; os.execv(sys.argv[1], sys.argv[1:])", launcher)
    env = os.environ | {"SPARK_LOCAL_IP": "127.0.0.1", "SPARK_HOME": str(launcher.parents[1])}
    env |= {"SPARK_MASTER_OPTS": "-Dspark.master.rest.enabled=false"}
    with contextlib.ExitStack() as stack:
        master = "org.apache.spark.deploy.master.Master"
        stack.enter_context(started(*run, master, *here, "--port", port, port=port, env=env, cwd=folder))
        for name in "ab":
            worker = "org.apache.spark.deploy.worker.Worker", *here, "--cores", 1, "--work-dir", folder / name
            stack.enter_context(started(*run, *worker, address, env=env, cwd=folder))
        yield address


def completion(content, finish_reason="stop", **more):
    message = {"role": "assistant", "content": content, **more}
    choices = [{"index": 0, "message": message, "finish_reason": finish_reason}]
    return 200, {}, json.dumps({"choices": choices, "usage": {"prompt_tokens": 100, "completion_tokens": 10}})


def word_in(request):
    return json.loads(request["messages"][-1]["content"])["word"]


def able_model(folder, meanings):
    """Knows the folder's corrections, the language's words and these `meanings`. Returns the text of a reply."""
    known = entries(folder) | meanings

    def reply(request):
        if (word := word_in(request)) in known:
            return json.dumps({"word": word, "verdict": "replace", "replacement": known[word]})
        return json.dumps(
            {"word": word, "verdict": "leave" if KnownWords().load().listed([word]).known[0] else "unsure"}
        )

    return reply


@contextlib.contextmanager
def model_server(respond, socks_reply=b"\5\0\0\1" + bytes(6)):
    """`respond` turns a request's body into a status, headers and a body. Yields the URL and what has been sent.

    It may also return a function that writes the whole reply. As a proxy, by HTTP or SOCKS 5, it answers for any host.
    """
    received = []

    class Handler(BaseHTTPRequestHandler):
        def handle(self):
            if self.rfile.peek(1)[:1] == b"\5":
                self.rfile.read1()
                self.wfile.write(b"\5\0")
                self.rfile.read1()
                self.wfile.write(socks_reply)
            super().handle()

        def do_POST(self):
            request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            received.append((request, self.headers["Authorization"]))
            reply = respond(request)
            with contextlib.suppress(OSError):
                if callable(reply):
                    reply(self.wfile)
                    return
                status, headers, body = reply
                self.send_response(status)
                for name, value in ({"Content-Type": "application/json"} | headers).items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(body.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/v1", received
        finally:
            server.shutdown()
