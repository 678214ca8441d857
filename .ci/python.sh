#!/usr/bin/env bash
# Installs the Python package in both ways that users do, and tests it with each real library.
set -euo pipefail
cd "$(dirname "$0")/.."
source .ci/common.sh
checkout=$PWD
# Both builds share the dependencies that they compile.
export CARGO_TARGET_DIR=$checkout/target/install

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
maturin build --quiet --release --manifest-path crates/python/Cargo.toml --out "$scratch/wheels"
wheel=$(echo "$scratch"/wheels/optverify-*-abi3-*.whl)
try_alone "$wheel"

step "The package from git"
try_alone "git+file://$checkout#subdirectory=crates/python"

# Makes target/NAME from the given interpreter, with the wheel and the requirements in tools/requirements-NAME.txt.
environment() {
  [ -x "target/$1/bin/python" ] || "$2" -m venv "target/$1"
  "target/$1/bin/pip" install -q pytest -r "tools/requirements-$1.txt"
  "target/$1/bin/pip" install -q --force-reinstall "$wheel"
}

# Runs tests in the given environment. OR-Tools and highspy each bring a HiGHS, so each file gets a process.
run_tests() {
  for topic in "${@:2}"; do "target/$1/bin/pytest" -q -p no:cacheprovider "crates/python/tests/test_$topic.py"; done
}

step "The package's types"
pip install -q --force-reinstall "$wheel"
mypy --config-file crates/python/mypy.ini crates/python/python/optverify
(cd "$scratch" && python -m mypy.stubtest --mypy-config-file "$checkout/crates/python/mypy.ini" optverify)

step "The package with each library"
environment newest python3
run_tests py package mathopt
run_tests newest adapters names refusals solvers
if [ -d ../shared/libraries ]; then
  python ../shared/tools/libraries.py target/newest/bin/python target/py/bin/python --only '^faithful/'
fi

step "The package with the oldest version of each library"
environment oldest python3
run_tests oldest adapters names refusals solvers mathopt

step "PuLP 4, which needs Python 3.12"
python312=$(find "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.12*/bin /usr/bin -name python3.12 -print -quit 2>/dev/null || true)
[ -n "$python312" ] || { uv python install --quiet 3.12 && python312=$(uv python find 3.12); }
environment pulp4 "$python312"
PYTEST_ADDOPTS="-k pulp" run_tests pulp4 adapters
