#!/usr/bin/env python3
"""Drives `eqloom smt` through pySMT's wrapper for any SMT-LIB solver. Usage: pysmt_client.py EQLOOM"""
import sys

from pysmt import logics
from pysmt.shortcuts import (
    BV, GT, LE, LT, And, BVAdd, BVULT, Equals, Function, Int, Not, Plus, Real, Select, Solver, Store, Symbol, Times,
    get_env, is_valid,
)
from pysmt.typing import INT, REAL, ArrayType, BVType, FunctionType


def check_model(logic, formula):
    """The formula has a model, and pySMT's own evaluator agrees with it."""
    with Solver(name="eqloom", logic=logic) as solver:
        solver.add_assertion(formula)
        assert solver.solve()
        assert solver.get_model().get_value(formula).is_true()


def main():
    supported = [logics.QF_UFLIA, logics.QF_LRA, logics.QF_BV, logics.QF_AUFLIA]
    get_env().factory.add_generic_solver("eqloom", [sys.argv[1], "smt"], supported)
    x, y = Symbol("x", INT), Symbol("a name with spaces", INT)
    r, word = Symbol("r", REAL), Symbol("word", BVType(8))
    f, a = Symbol("f", FunctionType(INT, [INT])), Symbol("a", ArrayType(INT, INT))

    check_model(logics.QF_UFLIA, And(LT(x, Int(-3)), Equals(Plus(x, Times(Int(2), y)), Int(7))))
    check_model(logics.QF_LRA, Equals(Times(Real(3), r), Real(-1)))
    check_model(logics.QF_BV, BVULT(BVAdd(word, BV(1, 8)), word))
    check_model(logics.QF_AUFLIA, And(GT(Select(a, x), Int(4)), LT(Select(Store(a, x, Int(0)), y), Int(-4))))
    assert is_valid(Equals(Select(Store(a, x, y), x), y), solver_name="eqloom", logic=logics.QF_AUFLIA)

    with Solver(name="eqloom", logic=logics.QF_UFLIA) as solver:
        solver.add_assertion(And(LE(x, y), Not(Equals(Function(f, [x]), Function(f, [y])))))
        solver.push()
        solver.add_assertion(LE(y, x))
        assert not solver.solve()
        solver.pop()
        assert solver.solve()
        assert solver.get_py_value(x) < solver.get_py_value(y)
    print("pySMT: ok")


main()
