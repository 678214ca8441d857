"""That of a network's linopy model."""

from typing import Any

from .._draft import Draft
from . import At, Opinion, linopy


def opinion(network: Any, draft: Draft, at: At) -> Opinion:
    return linopy.opinion(network.model, draft, at)
