"""Measures exact proofs beside GLPK and QSopt_ex, and prints their tables of docs/performance.md.

    python tools/benchmark_proofs.py OPTVERIFY --netlib MODEL.mps.gz... --certificate MODEL CERTIFICATE.gz ...

It needs glpsol, esolver and highspy. The Netlib models are public, and are not part of this project.
"""

import argparse
import gzip
import json
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from tables import ROUNDS, Row, mib, ms, ranged, spread, table

PEER_CAP, OWN_CAP = 10, 60


@dataclass
class Run:
    seconds: float
    peak: int
    output: str


def run(cap: float, *command: str | Path) -> Run:
    with tempfile.TemporaryFile() as output:
        start, process = time.perf_counter(), subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT)
        (timer := threading.Timer(cap, process.kill)).start()
        _, _, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
        output.seek(0)
        return Run(min(seconds, cap), 1024 * usage.ru_maxrss, output.read().decode(errors="replace"))


def write_bases(model: Path) -> None:
    """HiGHS's optimal basis, as its own file, as GLPK's and as QSopt_ex's. All read the model as HiGHS rewrites it."""
    import highspy

    solver = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(model))
    solver.writeModel(str(model))
    solver.readModel(str(model))
    solver.run()
    solver.writeBasis(str(model.with_suffix(".highs")))
    lp, basis = solver.getLp(), solver.getBasis()
    columns = list(zip(lp.col_names_, map(int, basis.col_status), lp.col_lower_, lp.col_upper_, strict=True))
    rows = list(zip(lp.row_names_, map(int, basis.row_status), lp.row_lower_, lp.row_upper_, strict=True))
    lines = [f"s bas {len(rows)} {len(columns)} u u 0"]
    for letter, entries in ("i", rows), ("j", columns):
        lines += (f"{letter} {k} {'lbuff'[status]} 0 0" for k, (_, status, _, _) in enumerate(entries, 1))
    model.with_suffix(".glpk").write_text("\n".join([*lines, "e o f\n"]))
    tight = ((name, status == 2 and -1e30 < lower < upper) for name, status, lower, upper in rows if status != 1)
    basic = (name for name, status, _, _ in columns if status == 1)
    lines = [f" X{'LU'[is_upper]} {column} {row}" for column, (row, is_upper) in zip(basic, tight, strict=True)]
    lines += (f" UL {name}" for name, status, _, _ in columns if status == 2)
    model.with_suffix(".qsopt").write_text("\n".join(["NAME basis", *lines, "ENDATA\n"]))


def faster_peer(model: Path, has_basis: bool) -> Run:
    """The second peer gets no longer than the first took. Any conclusion counts for a peer, right or not."""
    start: list[str | Path] = ["-B", model.with_suffix(".qsopt")] if has_basis else []
    qsopt = run(PEER_CAP, "esolver", *start, model)
    if not re.search("Problem (Solved Exactly|Is Infeasible)", qsopt.output) and qsopt.seconds < PEER_CAP:
        print(f"esolver fails on {model.stem}", file=sys.stderr)
        qsopt.seconds = PEER_CAP
    start = ["--ini", model.with_suffix(".glpk")] if has_basis else []
    glpk = run(qsopt.seconds, "glpsol", "--freemps", model, "--xcheck", *start)
    if not re.search("OPTIMAL SOLUTION FOUND|NO FEASIBLE SOLUTION", glpk.output) and glpk.seconds < qsopt.seconds:
        raise SystemExit(f"glpsol fails on {model.stem}: {glpk.output}")
    return glpk if glpk.seconds < qsopt.seconds else qsopt


def ours(optverify: str, model: Path, has_basis: bool) -> Run:
    answer = [model.with_suffix(".highs")] if has_basis else []
    done = run(
        2 * OWN_CAP, optverify, "check", model, *answer, f"--time-limit={OWN_CAP}", "--threads=1", "--format=json"
    )
    if json.loads(done.output[done.output.index("{\n") :])["proof"]["conclusion"] != "CONCLUSION_OPTIMAL":
        raise SystemExit(f"{model.stem} is not settled: {done.output}")
    return done


def linear_rows(optverify: str, models: list[Path]) -> Iterator[Row]:
    for start, has_basis in ("HiGHS's basis", True), ("nothing", False):
        # With no basis, dfl001 is beyond both sides.
        chosen, capped = [model for model in models if has_basis or model.stem != "dfl001"], set[Path]()
        rounds = []
        for _ in range(ROUNDS):
            # A peer that met its cap once is not run again.
            peers = {model: faster_peer(model, has_basis).seconds for model in chosen if model not in capped}
            capped |= {model for model, seconds in peers.items() if seconds >= PEER_CAP}
            total = sum(peers.get(model, PEER_CAP) for model in chosen)
            rounds.append((total, [ours(optverify, model, has_basis) for model in chosen]))
        yield (
            f"{start}, {len(chosen)} models, {len(capped)} capped",
            spread([(peer, sum(one.seconds for one in own)) for peer, own in rounds]),
            ranged([max(one.seconds for one in own) for _, own in rounds], ms),
            ranged([max(one.peak for one in own) for _, own in rounds], mib),
        )


def released_steps(folder: Path, count: int) -> tuple[Path, Path]:
    """A chain in which each step uses the one before it, for the last time."""
    model, certificate = folder / "chain.lp", folder / f"chain-{count}.vipr"
    model.write_text("min\n x\nend\n")
    with certificate.open("w") as file:
        file.write(
            f"VER 1.0\nVAR 1 x\nINT 0\nOBJ min 1 0 1\nCON 1 1\nc G 0 1 0 1\nRTP range 0 inf\nSOL 0\nDER {count}\n"
        )
        file.writelines(f"s{k} G 0 OBJ {{ lin 1 {k - 1} 1 }} {k + 1}\n" for k in range(1, count + 1))
    return model, certificate


def certificate_row(optverify: str, model: Path, certificate: Path) -> Row:
    runs, size = (
        [run(600, optverify, "check", model, certificate, "--threads=1") for _ in range(5 * ROUNDS)],
        certificate.stat().st_size,
    )
    if not all("ACCEPTED" in one.output for one in runs):
        raise SystemExit(runs[0].output)
    speed = ranged([size / 1e6 / one.seconds for one in runs], lambda speed: f"{speed:.0f} MB/s")
    return certificate.stem, f"{size / 1e6:.0f} MB", speed, ranged([one.peak for one in runs], mib)


def unpack(packed: Path, path: Path) -> Path:
    with gzip.open(packed) as source, path.open("wb") as file:
        file.writelines(source)
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("optverify")
    parser.add_argument("--netlib", nargs="+", type=Path, default=[])
    parser.add_argument("--certificate", nargs=2, type=Path, action="append", default=[])
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if args.certificate:
            pairs = [(model, unpack(packed, folder / packed.stem)) for model, packed in args.certificate]
            pairs += (released_steps(folder, count) for count in (300_000, 3_000_000))
            table(
                ("certificate", "size", "speed", "peak memory"),
                (certificate_row(args.optverify, *pair) for pair in pairs),
            )
        if args.netlib:
            names = (
                path.parent.name if path.name.startswith("original") else path.name.split(".")[0]
                for path in args.netlib
            )
            models = [unpack(path, folder / f"{name}.mps") for path, name in zip(args.netlib, names, strict=True)]
            # In a process of its own, since a child's peak memory starts from this one's.
            script = (
                "import sys, pathlib, benchmark_proofs as b; [b.write_bases(pathlib.Path(p)) for p in sys.argv[1:]]"
            )
            subprocess.run([sys.executable, "-c", script, *models], cwd=Path(__file__).parent, check=True)
            table(
                ("start", "faster peer / optverify", "slowest model", "peak memory"),
                linear_rows(args.optverify, models),
            )


if __name__ == "__main__":
    main()
