"""Generates the Python stubs of verifier.proto, beside this file.

The MathOpt messages that it imports come from the installed OR-Tools, so no other .proto file is needed.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from google.protobuf import any_pb2, descriptor_pb2, duration_pb2
from ortools.service.v1.mathopt import model_pb2, result_pb2, solution_pb2, sparse_containers_pb2

HERE = Path(__file__).resolve().parent

imports = descriptor_pb2.FileDescriptorSet()
for module in any_pb2, duration_pb2, sparse_containers_pb2, model_pb2, solution_pb2, result_pb2:
    imports.file.add().ParseFromString(module.DESCRIPTOR.serialized_pb)
with tempfile.TemporaryDirectory() as folder:
    Path(folder, "imports").write_bytes(imports.SerializeToString())
    inputs = [f"--descriptor_set_in={folder}/imports", f"-Ioptverify={HERE.parents[1] / 'proto' / 'optverify'}"]
    outputs = [f"--python_out={HERE}", f"--grpc_python_out={HERE}"]
    subprocess.run(
        [sys.executable, "-m", "grpc_tools.protoc", *inputs, *outputs, "optverify/v1/verifier.proto"], check=True
    )
