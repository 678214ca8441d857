"""The benchmark's tables of the server under load. All traffic is on loopback, and each run has a fixed size."""

import collections
import math
import os
import re
import resource
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import contract
import harness
from tables import MIB, ROUNDS, Row, mib, ms, ranged, spread, table

VERIFY = contract.SERVICE + "Verify"
MAX_STREAMS, MAX_CONNECTIONS = 128, 990


def inline(nonzeros: int) -> bytes:
    folder = harness.workload(nonzeros)
    return contract.request(model=(folder / "model.pb").read_bytes()) + (folder / "primal.request").read_bytes()


def h2load(address: str, path: str, request: bytes, calls: int, connections: int, streams: int) -> float:
    """Calls a second. Each must get a gRPC status."""
    with tempfile.NamedTemporaryFile() as body:
        Path(body.name).write_bytes(b"\0" + len(request).to_bytes(4, "big") + request)
        command = ["h2load", f"-n{calls}", f"-c{connections}", f"-m{streams}", "-Hcontent-type: application/grpc"]
        command += [f"-d{body.name}", f"http://{address}{path}"]
        output = subprocess.run(command, check=True, capture_output=True, text=True, timeout=300).stdout
    if f"status codes: {calls} 2xx" not in output:
        raise SystemExit(output)
    return float(output.split(" req/s")[0].split()[-1])


def rate(_: list[int]) -> None:
    folder = harness.workload(1000)
    with harness.server() as server:
        client = contract.Client(server.address)
        model_id = client.register(contract.field(1, (folder / "model.pb").read_bytes())).model_id
        request = contract.request(model_id=model_id.encode()) + (folder / "primal.request").read_bytes()
        harness.accepted(client, request)

        def of(path: str, message: bytes) -> float:
            return h2load(server.address, path, message, 100_000, 4, 16)

        pairs = [(of(VERIFY, request), of("/grpc.health.v1.Health/Check", b"")) for _ in range(ROUNDS)]
    figure = spread(pairs, lambda per_second: f"{per_second:,.0f}/s")
    table(("ratio", "from h2load"), [("checks of 1,000 nonzeros by id / health checks", figure)])


def flood(budget: int, request: bytes) -> tuple[int, int, float]:
    """The calls in flight, the server's peak memory, and the share of the calls that it answered."""
    in_flight = 10 * math.ceil(budget / (3 * len(request) + 65536))
    connections = min(in_flight, MAX_CONNECTIONS, max(32, math.ceil(in_flight / MAX_STREAMS)))
    streams = math.ceil(in_flight / connections)
    raised = ("--max-streams", str(streams)) if streams > MAX_STREAMS else ()
    # h2load has one thread, and with the most calls in flight it can leave an upload waiting for the default 20 s.
    flags = "--memory-budget", str(budget), "--threads", "1", "--stall-timeout", "120s"
    with harness.server(*flags, *raised) as server:
        client, filler = contract.Client(server.address), harness.workload(100_000 if budget < 2**30 else 1_000_000)
        model, number = (filler / "model.pb").read_bytes(), 0
        while not server.metrics()["model_cache_evictions_total"]:
            client.register(contract.field(1, model + contract.field(1, b"%d" % (number := number + 1))))
        h2load(server.address, VERIFY, request, 2 * connections * streams, connections, streams)
        statuses: dict[str, float] = collections.defaultdict(float)
        for name, count in server.metrics().items():
            if found := re.match(r'requests_total{rpc="Verify",status="(\w+)"', name):
                statuses[found[1]] += count
        if statuses["OK"] + statuses["UNAVAILABLE"] != 2 * connections * streams:
            raise SystemExit(f"a call was neither answered nor told to retry: {statuses}")
        return connections * streams, server.peak_bytes(), statuses["OK"] / sum(statuses.values())


def load(_: list[int]) -> None:
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(8192, hard := resource.getrlimit(resource.RLIMIT_NOFILE)[1]), hard))

    def row(budget: int, name: str, nonzeros: int) -> Row:
        in_flight, peaks, shares = zip(*(flood(budget, inline(nonzeros)) for _ in range(ROUNDS)), strict=True)
        return mib(budget), name, f"{in_flight[0]:,}", ranged(list(peaks), mib), ranged(list(shares), "{:.0%}".format)

    sizes = {"10 KB": 500, "600 KB": 30_000, "2 MB": 100_000, "21 MB": 1_000_000}
    header = "budget", "request", "in flight", "peak memory", "answered"
    table(header, [row(budget * MIB, *size) for budget in (128, 384, 3072) for size in sizes.items()])


def farm(_: list[int]) -> None:
    folder = harness.workload(1000)

    def batch(is_frozen: bool) -> float:
        with harness.server() as first, harness.server() as second:
            command = [harness.executables()["optverify"], "check", "--server", f"{first.address},{second.address}"]
            os.kill(first.pid, signal.SIGSTOP if is_frozen else signal.SIGCONT)
            try:
                start = time.perf_counter()
                files = [str(folder / "model.pb"), *[str(folder / "primal.pb")] * 3000]
                subprocess.run(command + files, check=True, stdout=subprocess.DEVNULL, timeout=300)
                return time.perf_counter() - start
            finally:
                os.kill(first.pid, signal.SIGCONT)

    cases = ("both running", False), ("one stopped by SIGSTOP", True)
    rows = [(name, ranged([batch(frozen) for _ in range(ROUNDS)], ms)) for name, frozen in cases]
    table(("3,000 answers over two replicas", "time"), rows)
