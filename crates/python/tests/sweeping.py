"""What every sweep asks of one feature of a library: that it is refused by name, or read as the library reads it."""

import random
import warnings

import optverify
import pytest

SEEDS = range(4)


def random_values(seed, count):
    """Whole or not, and around the bounds of the sweeps' models."""
    rng = random.Random(seed)
    return [rng.randint(0, 1) if seed % 2 else rng.uniform(-1, 5) for _ in range(count)]


def outcome(model, optimum, points, answer=None):
    """The message of a refusal or of an incomplete model, or None once the model has agreed with its library.

    `optimum` is a function that solves the model. Each of `points` is held against the library by the second opinion.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("error", optverify.IncompleteModelWarning)
        try:
            optverify.Model(model, second_opinion=False)
        except (optverify.InputError, optverify.IncompleteModelWarning) as error:
            assert "cannot be read" not in str(error), error
            return str(error)
    value = optimum()
    with warnings.catch_warnings():
        warnings.simplefilter("error", optverify.FileWarning)
        for point in points:
            assert optverify.check(model, point).verdict.name in ("ACCEPTED", "REJECTED")
        report = optverify.check(model, answer, prove=True, feasibility=1e-5, gap=1e-5, time_limit=20)
    if value is None:
        assert report.proof.conclusion.name == "INFEASIBLE", str(report)
    else:
        assert report.accepted, str(report)
        assert float(report.proof.value) == pytest.approx(value, rel=1e-4, abs=1e-4), str(report)
    return None
