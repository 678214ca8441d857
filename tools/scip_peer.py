"""Times SCIP on a model and a solution file. It runs in its own process, since OR-Tools ships another SCIP.

python scip_peer.py MODEL.mps SOLUTION.sol
"""

import json
import statistics
import sys
import time

import pyscipopt


def main(model_path: str, solution_path: str) -> None:
    scip = pyscipopt.Model()
    scip.hideOutput()
    start = time.perf_counter()
    scip.readProblem(model_path)
    solution = scip.readSolFile(solution_path)
    read = time.perf_counter() - start
    checks = []
    for _ in range(3):
        start = time.perf_counter()
        if not scip.checkSol(solution, printreason=False, original=True):
            raise SystemExit("SCIP rejects the solution")
        checks.append(time.perf_counter() - start)
    print(json.dumps({"whole": read + checks[0], "check": statistics.median(checks)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
