"""Checks an optimization solver's answer without trusting the solver.

>>> report = optverify.check(model, result)  # or two file paths, or a solved model alone
>>> report.accepted, report.conclusion, report.diagnostics
"""

import pkgutil

from ._checking import Client, Model, assert_accepted, check
from ._enums import Cause, Code, Conclusion, EntityKind, Outcome, Severity, Verdict
from ._errors import Error, FileWarning, IncompleteModelWarning, InputError, ServiceError
from ._native import VERSION as __version__
from ._progress import Progress
from ._report import Change, Contradiction, Diagnostic, Entity, Premise, PremiseGroup, Proof, Repair, Report, Term

# gRPC stubs that were generated into a folder `optverify/v1` elsewhere on the path stay importable.
__path__ = pkgutil.extend_path(__path__, __name__)

__all__ = [
    "Cause",
    "Change",
    "Client",
    "Code",
    "Conclusion",
    "Contradiction",
    "Diagnostic",
    "Entity",
    "EntityKind",
    "Error",
    "FileWarning",
    "IncompleteModelWarning",
    "InputError",
    "Model",
    "Outcome",
    "Premise",
    "PremiseGroup",
    "Progress",
    "Proof",
    "Repair",
    "Report",
    "ServiceError",
    "Severity",
    "Term",
    "Verdict",
    "__version__",
    "assert_accepted",
    "check",
]
