"""Holds our MathOpt .proto files against the descriptors in the `ortools` wheel.

python tools/check_descriptors.py
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from google.protobuf import descriptor_pb2
from google.protobuf.descriptor_pb2 import FileDescriptorProto as File
from ortools.math_opt import model_pb2, result_pb2, solution_pb2, sparse_containers_pb2
from ortools.service.v1.mathopt import model_pb2 as service_model
from ortools.service.v1.mathopt import result_pb2 as service_result
from ortools.service.v1.mathopt import solution_pb2 as service_solution
from ortools.service.v1.mathopt import sparse_containers_pb2 as service_containers

PROTOS = Path(__file__).resolve().parents[1] / "proto"
# Only a local solve's twin package has these. We declare the first, and ignore the others.
DECLARED = {("DualSolutionProto", "quadratic_dual_values")}
IGNORED = {("SolveResultProto", f"{solver}_output") for solver in ("gscip", "osqp", "pdlp")}
IGNORED |= {("SolveStatsProto", "best_primal_bound"), ("SolveStatsProto", "best_dual_bound")}


Member = tuple[object, ...]  # its type's name, its own name, and all else that the wire or JSON depends on


def fields(scope: str, messages: Iterable[descriptor_pb2.DescriptorProto]) -> Iterator[Member]:
    for message in messages:
        name = scope + message.name
        for field in message.field:
            kind = field.type_name.rpartition(".")[2]
            yield name, field.name, field.number, field.label, field.type, kind, field.proto3_optional
        yield from fields(name + ".", message.nested_type)


def members(files: Iterable[File]) -> set[Member]:
    found: set[Member] = set()
    for file in files:
        found.update(fields("", file.message_type))
        found.update((enum.name, value.name, value.number) for enum in file.enum_type for value in enum.value)
    return found


def our_files() -> list[File]:
    names = [str(path.relative_to(PROTOS)) for path in (PROTOS / "ortools").rglob("*.proto")]
    with tempfile.NamedTemporaryFile() as output:
        subprocess.run(
            [sys.executable, "-m", "grpc_tools.protoc", f"-I{PROTOS}", f"-o{output.name}", *names], check=True
        )
        return list(descriptor_pb2.FileDescriptorSet.FromString(Path(output.name).read_bytes()).file)


def main() -> int:
    files = our_files()
    ours, faults = members(files), []
    service = service_model, service_result, service_solution, service_containers
    local = model_pb2, result_pb2, solution_pb2, sparse_containers_pb2
    for modules, excused in (service, DECLARED), (local, IGNORED):
        theirs = [File.FromString(module.DESCRIPTOR.serialized_pb) for module in modules]
        # The wheel has types that no model or result uses. One that they come to use shows as a new field.
        used = {member for member in members(theirs) if member[0] in {member[0] for member in ours}}
        faults += [f"{theirs[0].package}: {member}" for member in ours ^ used if member[:2] not in excused]
        if modules is service and {(file.name, file.package) for file in theirs} != {
            (file.name, file.package) for file in files
        }:
            faults.append("the file paths or the package differ")
    print("\n".join(sorted(faults)) or f"all {len(ours)} fields and enum values agree with both OR-Tools packages")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
