"""Files, reports, errors, signals, the command and the client. These need no other library."""

import json
import pickle
import re
import signal
import subprocess
import sys
import threading
from fractions import Fraction
from pathlib import Path

import optverify
import pytest
from conftest import EXAMPLES
from optverify import Code, Conclusion, Verdict

MODEL, COMMAND = EXAMPLES / "workshop.mps", Path(sys.executable).with_name("optverify")


def written(folder, text):
    (path := folder / "model.lp").write_text(text)
    return path


def test_a_report_prints_as_the_command_does():
    answer = EXAMPLES / "workshop-overused.sol"
    report = optverify.check(MODEL, answer)
    command = subprocess.run([COMMAND, "check", MODEL, answer], capture_output=True, text=True)
    assert (command.returncode, command.stdout) == (1, f"{report}\n")
    assert json.loads(report.to_json())["verdict"] == "VERDICT_REJECTED"
    [found] = report.diagnostics
    assert (found.code, found.entity.name, found.violation, bool(report)) == (Code.LINEAR_CONSTRAINT, "wood", 1, False)
    with pytest.raises(AssertionError, match="`wood` has activity 461"):
        optverify.assert_accepted(MODEL, answer)


def test_the_keyword_arguments():
    model, best = optverify.Model(MODEL), EXAMPLES / "workshop-optimal.json"
    assert model.check(EXAMPLES / "workshop-overused.sol", feasibility=1.5).accepted
    assert model.check(claim="infeasible").verdict is Verdict.INCONCLUSIVE
    assert model.check(claim="infeasible", witnesses=[best]).verdict is Verdict.REJECTED
    assert model.check(claim="infeasible", deny=["claim_unproven"]).verdict is Verdict.REJECTED
    proof = model.check(best, prove=True, time_limit=5, include_evidence=True).proof
    assert (proof.conclusion, proof.value, proof.bound, proof.limit) == (Conclusion.OPTIMAL, 1650, 1650, None)
    assert model.check([float(proof.point.get(j, 0)) for j in range(4)]).objective_value == 1650
    assert model.check(certificate=proof.certificate).conclusion is Conclusion.OPTIMAL
    with pytest.raises(TypeError, match="feasability"):
        model.check(best, feasability=1)


def test_a_repair_and_the_groups_of_a_contradiction():
    model = optverify.Model(EXAMPLES / "grid.lp")
    report = model.check(repair=True)
    changes = [(one.entity.name, one.upper, one.bound, one.relaxed) for one in report.repair.changes]
    assert changes == [("balance(4)", False, 2400, 280), ("emissions", True, 400, 591)]
    assert (report.repair.total, report.repair.least) == (2311, True)
    assert (report.contradiction.groups[0].pattern, report.contradiction.groups[0].count) == ("balance(*)", 1)
    assert model.check(repair="emissions").repair.outcome is optverify.Outcome.FAILS
    assert model.check(repair=["gas(*)", "emissions"]).repair.total == 3159
    assert model.check(prove=True).repair is None
    with pytest.raises(optverify.InputError, match="matches no"):
        model.check(repair="emisions")


def test_allow():
    answer = EXAMPLES / "workshop-wrong-sign.json"
    assert not optverify.check(MODEL, answer, allow="dual_sign").accepted
    assert optverify.check(MODEL, answer, allow=["dual_sign", Code.DUAL_RESIDUAL]).accepted


def test_the_commands_spellings():
    model = optverify.Model(MODEL)
    assert model.check(claim="infeasible-or-unbounded", prove=True).verdict is Verdict.REJECTED
    assert model.check({"desks": 1}, kind="primal-ray").verdict is Verdict.REJECTED


def test_a_report_can_be_pickled():
    report = optverify.check(MODEL, EXAMPLES / "workshop-overused.sol", prove=True, include_evidence=True)
    copy = pickle.loads(pickle.dumps(report))
    assert (str(copy), copy.to_json(), copy.proof) == (str(report), report.to_json(), report.proof)


def test_a_quadratic_term_names_both_variables(tmp_path):
    report = optverify.check(written(tmp_path, "min\n x\nst\n q: [ x * y ] <= 1\nend"), {"x": 2, "y": 3})
    assert "x * y" in str(report).replace("`", "")


def test_exact_values_of_any_length(tmp_path):
    rows = "".join(f" c{k}: 1.0000000000001 x{k + 1} - x{k} = 0\n" for k in range(400))
    report = optverify.check(written(tmp_path, f"min\n x0\nst\n{rows}bounds\n x400 = 1\nend"), prove=True)
    assert report.proof.value == Fraction("1.0000000000001") ** 400


def test_html_is_escaped_and_shows_the_contradiction(tmp_path):
    report = optverify.check(written(tmp_path, "min\n x\nst\n a&b: x <= -1\nend"), claim="infeasible", prove=True)
    assert {premise.entity.name for premise in report.contradiction.premises} == {"a&b", "x"}
    assert report.contradiction.irreducible
    assert "`a&amp;b` &lt;= -1" in report._repr_html_()


def test_unreadable_input_raises_with_its_place(tmp_path):
    with pytest.raises(optverify.InputError) as raised:
        optverify.Model(path := written(tmp_path, "min\n x\nst\n c: x y <= 1\nend"))
    assert (raised.value.file, raised.value.line) == (str(path), 4)
    with pytest.raises(optverify.InputError, match="the nearest is `desks`"):
        optverify.check(MODEL, {"desk": 1})
    with pytest.raises(optverify.InputError, match="the model has 4"):
        optverify.check(MODEL, [1, 2])
    with pytest.warns(optverify.FileWarning, match="added up"):
        optverify.Model(written(tmp_path, "min\n x + x\nend"))


def market_split(folder):
    """Branching takes for ever on it."""
    sums = (" + ".join(f"{pow(7, 50 * i + j, 1009) % 100} x{j}" for j in range(50)) for i in range(6))
    rows = "".join(f" r{i}: {terms} = {1234 + i}\n" for i, terms in enumerate(sums))
    names = " ".join(f"x{j}" for j in range(50))
    return optverify.Model(written(folder, f"min\nst\n{rows}bin\n {names}\nend"))


def assert_tells_progress(check, model):
    seen = []

    def watch(progress):
        seen.append(progress)
        if progress.nodes > 0:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        check(model, time_limit=60, progress=watch)
    assert (seen[-1].phase, seen[-1].bound, seen[-1].gap) == ("branching", 0, None)
    assert check(model, time_limit=1, progress=seen.append).proof.limit == "time"


def test_progress_and_the_memory_limit(tmp_path):
    assert_tells_progress(optverify.check, model := market_split(tmp_path))
    assert model.check(time_limit=30, memory_limit=1 << 18).proof.limit == "memory"


def test_a_search_releases_the_gil_and_ends_at_ctrl_c(tmp_path):
    model = market_split(tmp_path)
    # A shell starts its background jobs with SIGINT ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        model.check(time_limit=600)


def test_a_client_gives_the_same_report(tmp_path):
    (tokens := tmp_path / "tokens").write_text("a-token-that-is-long-enough\n")
    address, answer = f"unix:{tmp_path}/socket", EXAMPLES / "workshop-optimal.json"
    with subprocess.Popen([COMMAND, "serve", "--listen", address, "--token-file", tokens]) as server:
        try:
            client, model = optverify.Client(address, token=tokens.read_text().strip()), optverify.Model(MODEL)
            for given in MODEL, model, model:
                assert client.check(given, answer, prove=True).to_json() == model.check(answer, prove=True).to_json()
            assert optverify.Client(address, token_file=tokens).check(model, answer).accepted
            assert_tells_progress(client.check, market_split(tmp_path))
            with pytest.raises(optverify.ServiceError, match="token"):
                optverify.Client([address]).check(model, answer)
        finally:
            server.kill()


def test_generated_stubs_stay_importable_and_no_library_is_imported(tmp_path):
    (tmp_path / "optverify/v1").mkdir(parents=True)
    (tmp_path / "optverify/v1/verifier_pb2.py").touch()
    script = "import optverify, sys; from optverify.v1 import verifier_pb2; optverify.check; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert not {"numpy", "scipy", "google", "pulp"} & set(modules.stdout.split())


@pytest.mark.parametrize("name", ["Cause", "Code", "Conclusion", "EntityKind", "Outcome", "Severity", "Verdict"])
def test_each_enum_is_the_contracts(name):
    contract = (EXAMPLES.parent / "proto/optverify/v1/verifier.proto").read_text()
    values = re.findall(r"^  (\w+) = (\d+);", re.search(rf"enum {name} {{(.*?)\n}}", contract, re.S)[1], re.M)
    prefix = values[0][0].removesuffix("UNSPECIFIED")
    assert [(prefix + one.name, str(one.value)) for one in getattr(optverify, name)] == values
