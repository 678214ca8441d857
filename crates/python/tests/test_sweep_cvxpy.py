"""Every atom, constraint and variable attribute that the installed cvxpy has. None may pass unread."""

import functools
import inspect
import warnings

import cvxpy as cp
import numpy as np
import optverify
import pytest
from cvxpy.atoms.atom import Atom
from optverify._adapters import cvxpy_reduction
from sweeping import outcome

pytestmark = pytest.mark.filterwarnings(
    "ignore::UserWarning:cvxpy", "ignore::FutureWarning", "ignore::DeprecationWarning"
)
READ = cvxpy_reduction.AFFINE_ATOMS | cvxpy_reduction.IDENTITY_ATOMS | cvxpy_reduction.REDUCED_ATOMS
P = np.array([[2, 0.5, 0], [0.5, 1, 0.25], [0, 0.25, 3]])
W = np.array([1.5, -1, 0.5])


def subclasses(kind):
    return {each for child in kind.__subclasses__() for each in {child} | subclasses(child)}


def offered():
    """The public functions and classes that make expressions, and the classes that have no public name."""
    modules = [cp, cp.atoms, cp.transforms, *([cp.logic] if hasattr(cp, "logic") else [])]
    public = {
        name: member
        for module in modules
        for name, member in vars(module).items()
        if callable(member) and not name.startswith("_") and getattr(member, "__module__", "").startswith("cvxpy.atoms")
    }
    classes = {kind.__name__: kind for kind in subclasses(Atom) if not inspect.isabstract(kind)}
    # The class leaves it to the function to see that its argument is a scalar.
    return classes | public | {"Promote": cp.promote}


class Arguments:
    def __init__(self):
        self.s, self.t = cp.Variable(name="s", nonneg=True), cp.Variable(name="t", nonneg=True)
        self.x, self.y = cp.Variable(3, name="x"), cp.Variable(3, name="y")
        self.X, self.Y = cp.Variable((3, 3), name="X"), cp.Variable((2, 3), name="Y")
        self.Z = cp.Variable((4, 4), name="Z")
        self.a, self.b = cp.Variable(2, boolean=True, name="a"), cp.Variable(2, boolean=True, name="b")

    def recipes(self):
        """Each is tried on each atom. A new atom that takes none of them fails the sweep, and needs one here."""
        s, t, x, y, X, Y, Z, a, b = vars(self).values()
        plain = [(x,), (X,), (Y - 1,), (s,), (x - 2, y), (x, 2), (x, 3), (x, 1), (x, 1.5), (x, 2.5), (x, 0.5), (x, -1)]
        plain += [(x, 7), (x, np.inf), (x, s), (x, W), (W, x), (x, P), (P, x), (P, X), (x, 2, 3), (X, 1, 2), (X, 2)]
        plain += [([x, y],), ([X, Y],), ([[X, X]],), (Y, (3, 2)), (x, (2, 3)), (s, (3,)), (Y, 0, 1), (Y, [0], [1])]
        plain += [
            (Y, (1, 0)),
            (Z, (2, 2), 0),
            (cp.Variable((4, 4), symmetric=True), (2, 2)),
            (Z, (2, 2)),
            (Z, [2, 2]),
            ("ij,j->i", X, W),
            (cp.square(s), t),
            (a,),
        ]
        plain += [(a, b), (x, slice(0, 2)), (x, np.array([0, 2])), (x, y, W), (X, X)]
        keyed = [((Y,), {"axis": axis}) for axis in (0, 1)] + [((Y, 1.5), {"axis": 1}), ((Y, 2), {"axis": 0})]
        keyed += [((Y,), {"axis": 1, "keepdims": True}), ((X,), {"k": 1}), ((x, 3), {"approx": False})]
        return [(arguments, {}) for arguments in plain] + keyed


def classes_in(expression):
    return {type(expression).__name__}.union(*map(classes_in, expression.args))


def is_refused(expression):
    return bool(classes_in(expression) - READ - {"Variable", "Constant"})


@functools.cache
def built(make):
    """The expressions that the recipes give, each once, and that cvxpy itself can evaluate."""
    found = {}
    for position in range(len(Arguments().recipes())):
        arguments, keywords = Arguments().recipes()[position]
        try:
            with warnings.catch_warnings(), np.errstate(all="ignore"):
                warnings.simplefilter("ignore")
                expression = make(*arguments, **keywords)
                for x in expression.variables():
                    x.value = np.ones(x.shape)
                is_well_formed = expression.variables() and all(int(length) for length in expression.shape)
                if is_well_formed and (is_refused(expression) or np.size(expression.value) == expression.size):
                    found.setdefault((str(expression), expression.shape), expression)
        # Most recipes do not fit most atoms, and each says so in its own way.
        except Exception:
            continue
    return list(found.values())


def problem_of(expression):
    """The atom stands in the objective and in a constraint, on a box that lies within every atom's domain."""
    expression = cp.reshape(expression, (expression.size,), order="F")
    weights = 1 + np.arange(expression.size) / 7
    total = cp.sum(cp.multiply(weights, expression))
    continuous = [x for x in expression.variables() if not x.attributes["boolean"]]
    box = [side for x in continuous for side in (x >= 0.5, x <= 4)]
    pull = sum(cp.sum(cp.multiply(np.cos(1 + np.arange(x.size)).reshape(x.shape), x)) for x in expression.variables())
    level = np.asarray(expression.value, float).reshape(expression.shape)
    if expression.is_convex():
        return cp.Problem(cp.Minimize(0.25 * total + pull), [*box, expression <= level + 1])
    return cp.Problem(cp.Maximize(0.25 * total + pull), [*box, expression >= level - 1])


def points_of(problem):
    rng = np.random.default_rng(1)
    for _ in range(3):
        yield {
            x: rng.integers(0, 2, x.shape) if x.attributes["boolean"] else rng.uniform(0.5, 4, x.shape)
            for x in problem.variables()
        }


def solved(problem):
    # The default backend crashes on some of the odd arguments.
    return problem.solve(cp.HIGHS if problem.is_mixed_integer() else cp.CLARABEL, canon_backend=cp.SCIPY_CANON_BACKEND)


def is_solvable(problem):
    """Some of cvxpy's atoms take arguments that its own reductions do not."""
    try:
        return np.isfinite(solved(problem))
    except Exception:
        return False


@pytest.mark.parametrize("name", sorted(offered()))
def test_an_atom_is_refused_by_name_or_agrees(name):
    make = offered()[name]
    expressions = built(make)
    assert expressions or (inspect.isclass(make) and make.__name__ not in READ), f"no recipe builds {name}"
    for expression in expressions:
        if not expression.is_dcp() or expression.is_complex():
            with pytest.raises(optverify.InputError, match=r"DCP|complex"):
                optverify.Model(cp.Problem(cp.Minimize(0), [cp.sum(expression) == 0]))
            continue
        if is_refused(expression):
            total = cp.sum(expression)
            problem = cp.Problem(cp.Minimize(total) if expression.is_convex() else cp.Maximize(total))
        elif not is_solvable(problem := problem_of(expression)):
            continue
        refusal = outcome(problem, lambda problem=problem: solved(problem), points_of(problem))
        names = {kind.removesuffix("Approx") for kind in classes_in(expression)}
        assert refusal is None or any(f"'{kind}(" in refusal for kind in names), (expression, refusal)


def test_each_atom_that_is_read_is_swept():
    swept = {kind for make in offered().values() for expression in built(make) for kind in classes_in(expression)}
    assert READ & {kind.__name__ for kind in subclasses(Atom)} <= swept


def test_an_atom_of_a_later_version_is_refused():
    class doubled(cp.atoms.affine.unary_operators.NegExpression):
        pass

    x = cp.Variable(name="x")
    with pytest.raises(optverify.InputError, match="doubled"):
        optverify.Model(cp.Problem(cp.Minimize(doubled(x))))


SETTINGS = {
    "bounds": [[-1, 2], [np.arange(9.0).reshape(3, 3) / 9, None]],
    "sparsity": [([0, 1, 2], [2, 1, 1])],
    "boolean": [True, ([0, 1], [1, 2]), [(0, 1), (1, 2)]],
    "integer": [True, ([0, 1], [1, 2]), [(0, 1), (1, 2)]],
}


@pytest.mark.parametrize("attribute", sorted(cp.Variable().attributes))
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_variables_attribute_is_refused_by_name_or_agrees(attribute):
    for setting in SETTINGS.get(attribute, [True]):
        X = cp.Variable((3, 3), name="X", **{attribute: setting})
        real, costs = cp.real(X) if X.is_complex() else X, np.cos(np.arange(9.0)).reshape(3, 3)
        problem = cp.Problem(cp.Maximize(cp.sum(cp.multiply(costs, real))), [real >= -2.5, real <= 2.5])
        points = [{X: np.random.default_rng(seed).uniform(-3, 3, (3, 3))} for seed in range(3)]
        refusal = outcome(problem, lambda problem=problem: solved(problem), points)
        assert refusal is None or attribute in refusal or "complex" in refusal, refusal


def constraints():
    x, X, t = cp.Variable(3, name="x"), cp.Variable((2, 2), name="X"), cp.Variable(2, name="t")
    return {
        "Equality": [x == W],
        "Inequality": [x <= W],
        "Zero": [cp.Zero(x - W)],
        "NonNeg": [cp.NonNeg(x - W)],
        "NonPos": [cp.NonPos(x - W)],
        "SOC": [cp.SOC(x[0], x[1:] - 1), cp.SOC(t, X + np.eye(2), axis=0), cp.SOC(t, X + P[:2, 1:], axis=1)],
        "PSD": [X >> 0],
        "ExpCone": [cp.ExpCone(x[0], x[1], x[2])],
        "PowCone3D": [cp.PowCone3D(x[0], x[1], x[2], 0.3)],
        "FiniteSet": [cp.FiniteSet(x, [1, 2])],
    }


@pytest.mark.parametrize("kind", sorted(kind.__name__ for kind in subclasses(cp.Constraint)))
def test_a_kind_of_constraint_is_refused_by_name_or_agrees(kind):
    assert kind in constraints() or kind not in cvxpy_reduction.KNOWN_CONSTRAINTS
    for constraint in constraints().get(kind, []):
        variables = constraint.variables()
        pull = sum(cp.sum(cp.multiply(np.cos(1 + np.arange(x.size)).reshape(x.shape), x)) for x in variables)
        problem = cp.Problem(cp.Minimize(pull), [constraint, *(cp.abs(x) <= 4 for x in variables)])
        refusal = outcome(problem, lambda problem=problem: solved(problem), points_of(problem))
        assert refusal is None or kind in refusal, refusal
