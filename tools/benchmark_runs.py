"""Times a repair beside HiGHS's relaxation, and a batch beside a shell loop.

python tools/benchmark_runs.py OPTVERIFY INFEASIBLE_MODEL
"""

import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import highspy
from tables import ROUNDS, spread, table

PAIRS = 1000


def timed(*command: str | Path) -> tuple[float, str]:
    start = time.perf_counter()
    output = subprocess.run(command, capture_output=True, text=True).stdout
    return time.perf_counter() - start, output


def repair_round(optverify: str, model: str) -> tuple[float, float]:
    """Ours is the whole process. HiGHS's is the one call, with only the rows elastic."""
    seconds, output = timed(optverify, "check", model, "--repair", "--threads=1", "--time-limit=120s", "--format=json")
    if not json.loads(output)["repair"].get("least"):
        raise SystemExit("the repair is not proven least")
    solver = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    solver.setOptionValue("output_flag", False)
    solver.readModel(model)
    start = time.perf_counter()
    solver.feasibilityRelaxation(-1, -1, 1)
    return seconds, time.perf_counter() - start


def write_pairs(folder: Path) -> None:
    """Models of 20 variables and 10 rows, each with an answer that may be too large."""
    rng = random.Random(1)
    for pair in range(PAIRS):
        objective, *rows = (" + ".join(f"{rng.randint(1, 9)} x{j}" for j in range(20)) for _ in range(11))
        constraints = "".join(f" c{i}: {row} <= 130\n" for i, row in enumerate(rows))
        (folder / f"{pair:04}.lp").write_text(f"Maximize\n {objective}\nSubject To\n{constraints}End\n")
        (folder / f"{pair:04}.sol").write_text("".join(f"x{j} {rng.randint(0, 2)}\n" for j in range(20)))


def batch_round(optverify: str, folder: Path) -> tuple[float, float]:
    loop = 'for model in "$1"/*.lp; do "$0" check "$model" "${model%.lp}.sol"; done'
    runs = timed(optverify, "batch", folder), timed("sh", "-c", loop, optverify, folder)
    verdicts = [[line[:8] for line in text.splitlines() if line[:8] in ("ACCEPTED", "REJECTED")] for _, text in runs]
    if verdicts[0] != verdicts[1] or len(verdicts[0]) != PAIRS or len(set(verdicts[0])) != 2:
        raise SystemExit("the verdicts differ")
    return runs[0][0], runs[1][0]


def main(optverify: str, model: str) -> None:
    repairs = [repair_round(optverify, model) for _ in range(ROUNDS)]
    with tempfile.TemporaryDirectory() as folder:
        write_pairs(Path(folder))
        batches = [batch_round(optverify, Path(folder)) for _ in range(ROUNDS)]
    rows = [
        ("a proven least repair / HiGHS's `feasibilityRelaxation`", spread(repairs)),
        (f"`batch` on {PAIRS:,} small pairs / a shell loop over `check`", spread(batches)),
    ]
    table(("ratio", "time"), rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
