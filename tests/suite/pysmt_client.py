"""Drives `eqloom smt` as pySMT drives any SMT-LIB solver. The argument is the binary."""
import sys

from pysmt.logics import QF_ALIA, QF_AUFLIA, QF_BV, QF_LRA, QF_UFLIA
from pysmt.shortcuts import (BV, BVAdd, BVULT, Equals, Function, GT, Int, LE, LT, NotEquals, Plus, Real, Select, Solver,
                             Store, Symbol, Times, get_env)
from pysmt.typing import INT, REAL, ArrayType, BVType, FunctionType

get_env().factory.add_generic_solver("eqloom", [sys.argv[1], "smt"], [QF_UFLIA, QF_LRA, QF_BV, QF_ALIA, QF_AUFLIA])
i, j = Symbol("i", INT), Symbol("a name", INT)

with Solver("eqloom", QF_UFLIA) as solver:
    f = Symbol("f", FunctionType(INT, [INT]))
    solver.add_assertion(LT(Int(-3), i) & LT(i, Int(-1)))
    assert solver.solve()
    solver.push()
    solver.add_assertion(NotEquals(Function(f, [i]), Function(f, [Int(-2)])))
    assert not solver.solve()
    solver.pop()
    assert solver.solve()
    # Last, because pySMT leaves the newline after a value unread, and then fails with any solver.
    assert solver.get_py_value(i) == -2

with Solver("eqloom", QF_LRA) as solver:
    x = Symbol("x", REAL)
    solver.add_assertion(Equals(Times(Real(3), x), Real(-1)))
    assert solver.solve()
    assert solver.get_model()[x] == Real((-1, 3))

with Solver("eqloom", QF_BV) as solver:
    word = Symbol("word", BVType(8))
    solver.add_assertion(Equals(BVAdd(word, BV(1, 8)), BV(0, 8)))
    assert solver.solve()
    assert solver.get_py_value(word) == 255

with Solver("eqloom", QF_ALIA) as solver:
    row = Symbol("row", ArrayType(INT, INT))
    assert solver.is_valid(Equals(Select(Store(row, i, j), i), j))

with Solver("eqloom", QF_UFLIA) as solver:
    solver.add_assertion(LE(i, j) & NotEquals(Function(f, [i]), Function(f, [j])))
    solver.push()
    solver.add_assertion(LE(j, i))
    assert not solver.solve()
    solver.pop()
    assert solver.solve()
    assert solver.get_py_value(i) < solver.get_py_value(j)

# pySMT's own evaluator agrees with each model.
for logic, formula in [
    (QF_UFLIA, LT(i, Int(-3)) & Equals(Plus(i, Times(Int(2), j)), Int(7))),
    (QF_BV, BVULT(BVAdd(word, BV(1, 8)), word)),
    (QF_AUFLIA, GT(Select(row, i), Int(4)) & LT(Select(Store(row, i, Int(0)), j), Int(-4))),
]:
    with Solver("eqloom", logic) as solver:
        solver.add_assertion(formula)
        assert solver.solve()
        assert solver.get_model().get_value(formula).is_true()
