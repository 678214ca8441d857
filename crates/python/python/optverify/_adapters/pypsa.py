"""PyPSA's `Network`, by the linopy model that it has built, and that model's solution."""

from typing import Any

from .._answer import Answer
from .._draft import Draft
from .._errors import InputError
from . import linopy


def _model_of(network: Any) -> Any:
    # The property `model` would log a warning or raise, by the version.
    if getattr(network, "_model", None) is None:
        raise InputError(
            "the PyPSA network has no model: call optimize(), or optimize.create_model(), and check it then"
        )
    return network.model


def model(network: Any) -> Draft:
    return linopy.model(_model_of(network))


def answer(network: Any, draft: Draft) -> Answer:
    return linopy.answer(_model_of(network), draft)
