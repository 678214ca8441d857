"""Holds our reading of MPS files against OR-Tools'.

    python tools/check_mps.py OPTVERIFY FOLDER...

Each folder has an `original.mps.gz`, and the `model.pb.gz` that OR-Tools read from it.
"""

import gzip
import math
import subprocess
import sys
from pathlib import Path

from google.protobuf import json_format
from ortools.math_opt import model_pb2


def contents(serialized: bytes) -> dict[str, object]:
    """The model's fields, with no difference between an absent one and an empty message or a constant of -0."""

    def pruned(fields: dict[str, object]) -> dict[str, object]:
        inner = {name: pruned(value) if isinstance(value, dict) else value for name, value in fields.items()}
        return {name: value for name, value in inner.items() if value not in ({}, 0)}

    return pruned(json_format.MessageToDict(model_pb2.ModelProto.FromString(serialized)))


def with_our_ranges(theirs: bytes, ours: bytes) -> bytes:
    """We add a range as a decimal and OR-Tools as a double, so one end of a ranged row may differ by rounding."""
    model = model_pb2.ModelProto.FromString(theirs)
    rows, our_rows = model.linear_constraints, model_pb2.ModelProto.FromString(ours).linear_constraints
    for row, (lower, upper) in enumerate(zip(our_rows.lower_bounds, our_rows.upper_bounds, strict=False)):
        if row < len(rows.ids) and 0 < upper - lower < math.inf:
            errors = abs(rows.lower_bounds[row] - lower), abs(rows.upper_bounds[row] - upper)
            if min(errors) == 0 and max(errors) <= 4 * math.ulp(max(abs(lower), abs(upper))):
                rows.lower_bounds[row], rows.upper_bounds[row] = lower, upper
    return bytes(model.SerializeToString())


def main(optverify: str, *folders: str) -> int:
    files = [path for folder in folders if (path := Path(folder, "original.mps.gz")).exists()]
    failed = 0
    for path in files:
        ours = subprocess.run([optverify, "convert", path, "--format", "binary"], stdout=subprocess.PIPE).stdout
        theirs = gzip.decompress(path.with_name("model.pb.gz").read_bytes())
        if contents(ours) != contents(with_our_ranges(theirs, ours)):
            print(f"FAIL {path}")
            failed += 1
    print(f"{len(files) - failed} passed, {failed} failed")
    return bool(failed or not files)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
