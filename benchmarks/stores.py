"""Count the clients, requests and bytes of a build from many small files, against moto's S3 server on loopback.

python -m benchmarks.stores DATA [--files 1000]
"""

import logging
import os
import time
from collections import Counter
from typing import Any

import boto3
from botocore.client import BaseClient
from moto.server import ThreadedMotoServer

import wordmend
from training.datasets import parser, print_table


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--files", type=int, default=1000)
    given = arguments.parse_args()
    logging.getLogger("werkzeug").disabled = True
    (server := ThreadedMotoServer("127.0.0.1", 0, verbose=False)).start()
    os.environ.update(AWS_ACCESS_KEY_ID="test", AWS_SECRET_ACCESS_KEY="test", AWS_DEFAULT_REGION="us-east-1")
    os.environ.update(
        AWS_ENDPOINT_URL="http://{}:{}".format(*server.get_host_and_port()), AWS_EC2_METADATA_DISABLED="true"
    )
    (client := boto3.client("s3")).create_bucket(Bucket="texts")
    lines = given.data.unlabelled()
    for number in range(given.files):
        client.put_object(Bucket="texts", Key=f"in/{number}.txt", Body="\n".join(lines[number :: given.files]).encode())
    clients, calls, call = set(), list[tuple[str, int]](), BaseClient._make_api_call

    def counted(self: Any, operation: str, parameters: Any) -> Any:
        clients.add(self)
        calls.append((operation, 0))
        answer = call(self, operation, parameters)
        calls.append(("", answer["ContentLength"] if operation == "GetObject" else 0))
        return answer

    BaseClient._make_api_call, began = counted, time.perf_counter()
    size = wordmend.build("s3://texts/in", "s3://texts/out")["totals"]["bytes_counted"]
    seconds, requests = time.perf_counter() - began, Counter(name for name, _ in calls if name)
    server.stop()
    heading: list[object] = ["files", "their MB", "clients", "requests", "of them reads", "MB read", "seconds"]
    read = f"{sum(size for _, size in calls) / 1e6:.1f}"
    print_table(
        [
            heading,
            [
                given.files,
                f"{size / 1e6:.1f}",
                len(clients),
                requests.total(),
                requests["GetObject"],
                read,
                f"{seconds:.0f}",
            ],
        ]
    )


if __name__ == "__main__":
    main()
