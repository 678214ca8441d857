"""Every component, domain, function and suffix that the installed Pyomo has. None may pass unread."""

import re
from pathlib import Path

import pyomo
import pyomo.environ as pyo
import pytest
from pyomo import dae, gdp, mpec, network
from pyomo.core.base import global_set
from pyomo.core.base.component import ModelComponentFactory
from pyomo.core.expr import numeric_expr
from sweeping import SEEDS, outcome, random_values


def base():
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2, 3], bounds=(0, 4))
    m.room = pyo.Constraint(expr=m.x[1] + 2 * m.x[2] + m.x[3] <= 9)
    m.gain = pyo.Objective(expr=3 * m.x[1] + 2 * m.x[2] + 2.5 * m.x[3], sense=pyo.maximize)
    return m


def swept(m):
    def optimum():
        # CBC's interface has special ordered sets.
        pyo.SolverFactory("cbc").solve(m)
        return pyo.value(next(m.component_data_objects(pyo.Objective, active=True)))

    count = len({id(x) for x in m.component_data_objects(pyo.Var)})
    return outcome(m, optimum, [random_values(seed, count) for seed in SEEDS])


def add_list(m, component, member):
    m.thing = component
    member(m.thing)


def add_block(m, block):
    m.thing = block
    block.cap = pyo.Constraint(expr=m.x[1] <= 1)


def add_time(m, make):
    m.t = dae.ContinuousSet(bounds=(0, 1))
    m.y = pyo.Var(m.t, bounds=(0, 1))
    m.thing = make()


def add_ports(m, kind, is_joined=False):
    m.one, m.other = kind(), kind()
    m.one.add(m.x[1], "flow")
    m.other.add(m.x[2], "flow")
    if is_joined:
        m.thing = network.Arc(ports=(m.one, m.other))


def used(m, component):
    m.thing = component
    m.cap = pyo.Constraint(expr=m.x[1] + m.thing <= 3)


def scheduling(name):
    from pyomo.contrib import cp

    return cp.IntervalVar(start=(0, 3), length=1) if name == "IntervalVar" else cp.SequenceVar()


COMPONENTS = {
    "Set": lambda m: m.add_component("thing", pyo.Set(initialize=[1, 2])),
    "RangeSet": lambda m: m.add_component("thing", pyo.RangeSet(3)),
    "Var": lambda m: used(m, pyo.Var(bounds=(1, 2))),
    "VarList": lambda m: add_list(
        m, pyo.VarList(bounds=(1, 2)), lambda all: m.add_component("cap", pyo.Constraint(expr=m.x[1] <= all.add()))
    ),
    "Param": lambda m: used(m, pyo.Param(initialize=1.5, mutable=True)),
    "Expression": lambda m: used(m, pyo.Expression(expr=2 * m.x[2] + 1)),
    "Constraint": lambda m: m.add_component("thing", pyo.Constraint(expr=(1, m.x[1] - m.x[2] + 1, 2))),
    "ConstraintList": lambda m: add_list(m, pyo.ConstraintList(), lambda all: all.add(m.x[1] == m.x[2])),
    "Objective": lambda m: m.add_component("thing", pyo.Objective(expr=m.x[1])),
    "ObjectiveList": lambda m: (m.gain.deactivate(), add_list(m, pyo.ObjectiveList(), lambda all: all.add(1 - m.x[1]))),
    "Block": lambda m: add_block(m, pyo.Block()),
    "Model": lambda m: add_block(m, pyo.ConcreteModel()),
    "ConcreteModel": lambda m: add_block(m, pyo.ConcreteModel()),
    "AbstractModel": lambda m: add_block(m, pyo.AbstractModel().create_instance()),
    "Suffix": lambda m: m.add_component("thing", pyo.Suffix()),
    "BuildAction": lambda m: m.add_component("thing", pyo.BuildAction(rule=lambda m: m.x[1].setub(1))),
    "BuildCheck": lambda m: m.add_component("thing", pyo.BuildCheck(rule=lambda m: True)),
    "BooleanVar": lambda m: m.add_component("thing", pyo.BooleanVar()),
    "BooleanVarList": lambda m: add_list(m, pyo.BooleanVarList(), lambda all: all.add()),
    "LogicalConstraint": lambda m: (
        m.add_component("b", pyo.BooleanVar()),
        m.add_component("thing", pyo.LogicalConstraint(expr=~m.b)),
    ),
    "LogicalConstraintList": lambda m: (
        m.add_component("b", pyo.BooleanVar()),
        add_list(m, pyo.LogicalConstraintList(), lambda all: all.add(~m.b)),
    ),
    "SOSConstraint": lambda m: m.add_component("thing", pyo.SOSConstraint(var=m.x, sos=2)),
    "Piecewise": lambda m: m.add_component(
        "thing", pyo.Piecewise(m.x[1], m.x[2], pw_pts=[0, 1, 4], f_rule=[0, 3, 1], pw_constr_type="EQ", pw_repn="CC")
    ),
    "Disjunct": lambda m: add_block(m, gdp.Disjunct()),
    "Disjunction": lambda m: m.add_component("thing", gdp.Disjunction(expr=[[m.x[1] <= 1], [m.x[2] <= 1]])),
    "Connector": lambda m: add_ports(m, pyo.Connector),
    "Port": lambda m: add_ports(m, network.Port),
    "Arc": lambda m: add_ports(m, network.Port, is_joined=True),
    "Complementarity": lambda m: m.add_component(
        "thing", mpec.Complementarity(expr=mpec.complements(m.x[1] >= 0, m.x[2] >= 0))
    ),
    "ComplementarityList": lambda m: add_list(
        m, mpec.ComplementarityList(), lambda all: all.add(mpec.complements(m.x[1] >= 0, m.x[2] >= 0))
    ),
    "ContinuousSet": lambda m: m.add_component("thing", dae.ContinuousSet(bounds=(0, 1))),
    "DerivativeVar": lambda m: add_time(m, lambda: dae.DerivativeVar(m.y)),
    "Integral": lambda m: add_time(m, lambda: dae.Integral(m.t, wrt=m.t, rule=lambda m, t: m.y[t])),
    "IntervalVar": lambda m: m.add_component("thing", scheduling("IntervalVar")),
    "SequenceVar": lambda m: m.add_component("thing", scheduling("SequenceVar")),
}


@pytest.mark.parametrize("name", sorted(ModelComponentFactory))
def test_a_component_is_refused_by_name_or_agrees(name):
    COMPONENTS[name](m := base())
    refusal = swept(m)
    assert refusal is None or re.search("'(thing|one)", refusal), refusal


@pytest.mark.parametrize("name", sorted(global_set.GlobalSets))
def test_a_domain_is_refused_by_name_or_agrees(name):
    m = base()
    m.thing = pyo.Var(domain=global_set.GlobalSets[name])
    m.cap = pyo.Constraint(expr=(-1.5, m.x[1] - m.thing, 1.5))
    refusal = swept(m)
    assert refusal is None or "'thing'" in refusal, refusal


FUNCTIONS = sorted(
    name
    for name in vars(pyo)
    if getattr(getattr(pyo, name), "__module__", "") == numeric_expr.__name__
    and name.islower()
    and "expression" not in name
)


@pytest.mark.parametrize("name", [*FUNCTIONS, "abs", "Expr_if"])
def test_a_function_is_refused_by_name(name):
    m = base()
    others = {"abs": abs, "Expr_if": lambda x: pyo.Expr_if(x >= 1, x, 0)}
    m.thing = pyo.Constraint(expr=others.get(name, getattr(pyo, name, None))(m.x[1]) <= 1)
    assert "'thing'" in swept(m)


def suffix_names():
    """Those that Pyomo's own source declares, its tests and examples too."""
    sources = (path.read_text(errors="replace") for path in Path(pyomo.__file__).parent.rglob("*.py"))
    return sorted(
        {name for text in sources if "Suffix(" in text for name in re.findall(r"\.(\w+) = (?:\w+\.)?Suffix\(", text)}
    )


@pytest.mark.parametrize("direction", ["LOCAL", "EXPORT", "IMPORT", "IMPORT_EXPORT"])
def test_a_suffix_is_refused_by_name_or_agrees(direction):
    assert len(suffix_names()) > 10
    # They are a part of the model, which no solver here reads, and have a test of their own.
    for name in {*suffix_names()} - {"sosno", "ref", "x"}:
        m = base()
        m.add_component(name, suffix := pyo.Suffix(direction=getattr(pyo.Suffix, direction)))
        suffix[m.x[1]] = 1
        refusal = outcome(m, lambda: 23, [random_values(0, 3)], answer=[4, 0.5, 4])
        assert refusal is None or (f"'{name}'" in refusal and "EXPORT" in direction), refusal
