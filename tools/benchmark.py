"""Measures optverify beside SciPy, SCIP and OR-Tools, and prints the tables of docs/performance.md.

    python tools/benchmark.py [--only speed,growth,rate,load,farm,package] [--sizes 1e6,1e7]

It needs Linux, h2load, the Python package and tools/requirements.txt. Workloads are kept under target/workloads.
"""

import argparse
import functools
import re
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import contract
import harness
import numpy as np
import workloads
from harness import accepted, core, median_seconds, peer, shape
from ortools.math_opt import solution_pb2
from server_load import farm, load, rate
from tables import ROUNDS, Row, mib, ms, ranged, spread, table

SLOW_SHAPES = {
    "violated": "REJECTED",
    "tight integer": "ACCEPTED",
    "tight fractional": "ACCEPTED",
    "tight to roundoff": "REJECTED",
}


def rpc_figures(folder: Path) -> tuple[float, float, int, int]:
    """Seconds by id and inline, and a fresh server's peak memory for one inline request, with that request's size."""
    model, rest = (folder / "model.pb").read_bytes(), (folder / "primal.request").read_bytes()
    inline = contract.request(model=model) + rest
    with harness.server() as server:
        client = contract.Client(server.address)
        accepted(client, inline)
        peak = server.peak_bytes()
        # With no `cache_model` the server keeps nothing, so each of these is a model that it has never seen.
        inline_seconds = median_seconds(lambda: accepted(client, inline), 9)
        by_id = contract.request(model_id=client.register(contract.field(1, model)).model_id.encode()) + rest
        return median_seconds(lambda: accepted(client, by_id), 51), inline_seconds, peak, len(inline)


def files_figures(model: Path) -> tuple[float, int]:
    """Seconds and peak memory of the whole command, from the files to the verdict."""
    command = [harness.executables()["optverify"], "check", str(model), str(model.with_name("primal.sol"))]
    seconds = median_seconds(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL), 5)
    # A child's ru_maxrss starts from this large process's, so its own high-water mark is polled instead.
    process, peak = subprocess.Popen(command, stdout=subprocess.DEVNULL), 0
    while process.poll() is None:
        found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
        peak = 1024 * int(found[1]) if found else peak
        time.sleep(0.002)
    return seconds, peak


def speed_round(size: int) -> dict[str, float]:
    """Every figure once, ours and the peers' in turn."""
    folder = harness.workload(size)
    model, request = folder / "model.pb", folder / "primal.request"
    matrix = workloads.matrix(size, np.random.default_rng(1))
    x = np.random.default_rng(1).uniform(0, 100, matrix.shape[1])
    figures = {"scipy": median_seconds(lambda: matrix @ x, 101)}
    primal, threaded = core(model, request, "ACCEPTED"), core(model, request, "ACCEPTED", threads=2)
    if primal["digest"] != threaded["digest"]:
        raise SystemExit("the report depends on the number of threads")
    figures |= {"primal": primal["check"], "threaded": threaded["check"]}
    optimal = core(model, folder / "optimal.request", "OPTIMAL", 1, request)
    figures |= {"optimal": optimal["check"], "primal beside optimal": optimal["beside"]}
    boxed = shape("boxed", size, "OPTIMAL", request)
    figures |= {"boxed": boxed["check"], "primal beside boxed": boxed["beside"]}
    for name, outcome in SLOW_SHAPES.items():
        figures[name] = shape(name, size, outcome)["check"]
    for kind in "lp", "mps":
        scip = peer("scip_peer.py", folder / f"model.{kind}", folder / "primal.sol")
        figures |= {"scip check": scip["check"], f"scip {kind}": scip["whole"]}
        figures[kind], figures[f"{kind} peak"] = files_figures(folder / f"model.{kind}")
    ortools = peer("peers.py", model, folder / "primal.pb")
    figures |= {"ortools check": ortools["check_s"], "ortools whole": ortools["load_s"] + ortools["check_s"]}
    figures["by id"], figures["inline"], figures["peak"], figures["request bytes"] = rpc_figures(folder)
    return figures


def speed_column(size: int) -> dict[str, str]:
    rounds = [speed_round(size) for _ in range(ROUNDS)]

    def of(numerator: str, denominator: str, unit: Callable[[float], str] = ms) -> str:
        return spread([(figures[numerator], figures[denominator]) for figures in rounds], unit)

    return {
        "primal check, one thread / SciPy's product": of("primal", "scipy"),
        "SCIP's `checkSol` / primal check": of("scip check", "primal"),
        "primal, dual and optimality / primal check": of("optimal", "primal beside optimal"),
        "the same, with every variable boxed": of("boxed", "primal beside boxed"),
        "OR-Tools' check / `Verify` by id": of("ortools check", "by id"),
        "OR-Tools' load and check / `Verify` inline": of("ortools whole", "inline"),
        "server's peak memory / request's bytes": of("peak", "request bytes", mib),
        "one thread / two threads": of("primal", "threaded"),
        "every row violated / primal check": of("violated", "primal"),
        "`feasibility` 0, tight integer rows / primal check": of("tight integer", "primal"),
        "the same, tight fractional rows": of("tight fractional", "primal"),
        "the same, rows that miss by roundoff": of("tight to roundoff", "primal"),
        "SCIP / `optverify check`, from MPS to verdict": of("scip mps", "mps"),
        "that command's peak memory": ranged([figures["mps peak"] for figures in rounds], mib),
        "SCIP / `optverify check`, from LP to verdict": of("scip lp", "lp"),
        "its peak memory": ranged([figures["lp peak"] for figures in rounds], mib),
    }


def speed(sizes: list[int]) -> None:
    columns = [speed_column(size) for size in sizes]
    header = ("ratio", *(f"{size:,} nonzeros" for size in sizes))
    table(header, ((key, *(column[key] for column in columns)) for key in columns[0]))


def growth(sizes: list[int]) -> None:
    def row(name: str, counts: list[int], unit: str, measure: Callable[[int], dict[str, float]]) -> Row:
        measured = [[measure(count) for _ in range(ROUNDS)] for count in counts]
        figures = (
            " / ".join(ranged([one[key] for one in runs], show) for runs in measured)
            for key, show in (("load", ms), ("check", ms), ("peak", mib))
        )
        return name, f"{' / '.join(f'{count:,}' for count in counts)} {unit}", *figures

    def rows() -> Iterator[Row]:
        def standard(size: int) -> dict[str, float]:
            return core(harness.workload(size) / "model.pb", harness.workload(size) / "primal.request", "ACCEPTED")

        yield row("standard LP", sizes, "terms", standard)
        for name in "sparse ids", "one dense row", "small quadratics", "small indicators", "small SOS":
            yield row(name, sizes, "terms", functools.partial(shape, name, outcome="ACCEPTED"))
        for name in "network basis", "staircase basis":
            yield row(name, [10_000, 100_000], "rows", functools.partial(shape, name, outcome="OPTIMAL"))

    table(("model", "size", "load", "check", "peak memory"), rows())


def package(_: list[int]) -> None:
    """It measures the installed Python package."""
    import optverify

    folder = harness.workload(1_000_000)
    model = optverify.Model(folder / "model.pb")
    point = np.array(
        solution_pb2.SolutionProto.FromString(
            (folder / "primal.pb").read_bytes()
        ).primal_solution.variable_values.values
    )

    def pair() -> tuple[float, float]:
        seconds = median_seconds(lambda: optverify.assert_accepted(model, point), 101)
        return seconds, core(folder / "model.pb", folder / "primal.request", "ACCEPTED")["check"]

    figure = spread([pair() for _ in range(3 * ROUNDS)])
    table(("ratio", "1,000,000 nonzeros"), [("a NumPy point from Python / primal check", figure)])


def main() -> None:
    parts = {part.__name__: part for part in (speed, growth, rate, load, farm, package)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", default=",".join(parts))
    parser.add_argument("--sizes", default="1e6,1e7")
    args = parser.parse_args()
    for name in args.only.split(","):
        parts[name]([int(float(size)) for size in args.sizes.split(",")])


if __name__ == "__main__":
    main()
