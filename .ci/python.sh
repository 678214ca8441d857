#!/usr/bin/env bash
# Installs the Python package in both ways that users do, and tests it with each real library.
set -euo pipefail
cd "$(dirname "$0")/.."
source .ci/common.sh
checkout=$PWD
# Both builds are unoptimized, and share the dependencies that the tests have compiled.
export CARGO_TARGET_DIR=$checkout/target MATURIN_PEP517_ARGS="--profile dev --strip"

# Installs the given requirement alone, and uses it outside the checkout.
try_alone() {
  local folder
  folder=$(mktemp -d -p "$scratch")
  python3 -m venv "$folder/env"
  "$folder/env/bin/pip" install -q "$1"
  cp examples/workshop* "$folder"
  (
    cd "$folder"
    env/bin/optverify check workshop.mps workshop-optimal.json
    env/bin/python - <<'PYTHON'
import optverify

report = optverify.check("workshop.mps", "workshop-overused.sol")
assert (report.accepted, report.conclusion.name, len(report.diagnostics)) == (False, "NONE", 1), report
proved = optverify.check("workshop.mps", "workshop-optimal.json", prove=True)
assert proved.proof.conclusion is optverify.Conclusion.OPTIMAL, proved
print(proved)
PYTHON
  )
}

step "The wheel"
maturin build --quiet --strip --manifest-path crates/python/Cargo.toml --out "$scratch/wheels"
wheel=$(echo "$scratch"/wheels/optverify-*-abi3-manylinux*.whl)
python -m zipfile --list "$wheel" | grep licenses/LICENSE
try_alone "$wheel"

step "The package from git"
try_alone "git+file://$checkout#subdirectory=crates/python"

# Makes target/NAME from the given interpreter, with the wheel and the requirements in tools/requirements-NAME.txt.
environment() {
  [ -x "target/$1/bin/python" ] || "$2" -m venv "target/$1"
  "target/$1/bin/pip" install -q pytest -r "tools/requirements-$1.txt"
  "target/$1/bin/pip" install -q --force-reinstall "$wheel"
}

# Runs the tests that match, in the given environment. OR-Tools and highspy each bring a HiGHS, so they get processes of their own.
run_tests() {
  for topic in "${@:3}"; do "target/$1/bin/pytest" -q -p no:cacheprovider -k "$2" "crates/python/tests/test_$topic.py"; done
}

step "The package's types"
pip install -q --force-reinstall "$wheel"
mypy --config-file crates/python/mypy.ini crates/python/python/optverify
(cd "$scratch" && python -m mypy.stubtest --mypy-config-file "$checkout/crates/python/mypy.ini" optverify._native)

step "The package with each library"
environment newest python3
run_tests py "" package mathopt
run_tests py pywraplp adapters
run_tests newest "not pywraplp" adapters modellers names refusals solvers faithful second_opinion other_programs
run_tests newest "" sweep_cvxpy sweep_pyomo sweep_solvers
if [ -d ../shared/libraries ]; then
  python ../shared/tools/libraries.py target/newest/bin/python target/py/bin/python --only '^(edges|faithful|modellers)/'
fi

step "The package with the oldest version of each library"
environment oldest python3
run_tests oldest "not pywraplp" adapters modellers names refusals solvers faithful
run_tests oldest "pywraplp or mathopt" adapters mathopt
target/oldest/bin/pip install -q --no-warn-conflicts 'scipy==1.11.*'
run_tests oldest "linprog or milp or scipy" solvers

step "PuLP 4, which needs Python 3.12"
python312=$(find "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.12*/bin /usr/bin -name python3.12 -print -quit 2>/dev/null || true)
[ -n "$python312" ] || { uv python install --quiet 3.12 && python312=$(uv python find 3.12); }
environment pulp4 "$python312"
run_tests pulp4 pulp adapters
