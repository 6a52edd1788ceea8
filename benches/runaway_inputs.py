"""Inputs that outlast any limit, each in another phase. Each function gives a file suffix and a text."""
import random
from collections.abc import Callable

from growth_inputs import chain, names, puts, rules

NATURALS = "sort N  op z : N [ctor]  op s : N -> N [ctor]  var m, n : N\n"


def script(sort: str, constants: list[str], assertions: list[str]) -> tuple[str, str]:
    lines = [f"(declare-const {name} {sort})" for name in constants] + [f"(assert {it})" for it in assertions]
    return ".smt2", "\n".join(lines) + "\n(check-sat)\n"


def reading_a_script() -> tuple[str, str]:
    return chain(8_000_000)


def loading_rules() -> tuple[str, str]:
    return rules(100_000)


def clause_learning() -> tuple[str, str]:
    rng, atoms = random.Random(1), [f"p{i}" for i in range(900)]
    clauses = (" ".join(rng.choice((atom, f"(not {atom})")) for atom in rng.sample(atoms, 3)) for _ in range(3900))
    return script("Bool", atoms, [f"(or {clause})" for clause in clauses])


def simplex() -> tuple[str, str]:
    rng, unknowns = random.Random(1), [f"x{i}" for i in range(300)]
    rows = (" ".join(f"(* {rng.randrange(1, 10**9)} {x})" for x in unknowns) for _ in unknowns)
    return script("Real", unknowns, [f"(<= {i} (+ {row}) {i + 1})" for i, row in enumerate(rows)])


def integers() -> tuple[str, str]:
    rng, unknowns = random.Random(1), [f"x{i}" for i in range(70)]
    rows = [[rng.randrange(1, 100) for _ in unknowns] for _ in range(8)]
    sums = [f"(= {sum(row) // 2} (+ {' '.join(f'(* {a} {x})' for a, x in zip(row, unknowns))}))" for row in rows]
    return script("Int", unknowns, [f"(<= 0 {x} 1)" for x in unknowns] + sums)


def huge_fractions() -> tuple[str, str]:
    rng = random.Random(1)
    fractions = (f"(/ x {''.join(rng.choices('123456789', k=3000))})" for _ in range(2000))
    return script("Real", ["x"], [f"(= 1 (+ {' '.join(fractions)}))"])


def bit_blasting() -> tuple[str, str]:
    return script("(_ BitVec 1024)", ["a", "b", "c"], ["(bvugt (bvmul (bvudiv a b) b) (bvor a (bvmul a c)))"])


def polynomials() -> tuple[str, str]:
    product = " * ".join(f"(x{i} + y{i} + 1)" for i in range(40))
    return ".rules", f"use Real const {names('xy', 40)} : Real\ncheck q: {product} = 1 and x0 * y1 = x1 * y0 + 1\n"


def instances() -> tuple[str, str]:
    return puts(3000)


def rewriting() -> tuple[str, str]:
    return ".rules", NATURALS + "op up : N -> N  eq up(n) = up(s(n))\nreduce q: up(z)\n"


def squaring() -> tuple[str, str]:
    return ".rules", "use Int  op grow : Int -> Int  var i : Int  eq grow(i) = grow(i * i + 1)\nreduce q: grow(2)\n"


def matching_modulo_axioms() -> tuple[str, str]:
    bag = ", ".join(f"a{i}" for i in range(41))
    return ".rules", (f"sort B  op u : B, B -> B [assoc, comm]  op f : B -> B  op never : B, B -> Bool  var x, y, w : B\n"
                      f"const {bag} : B  eq f(u(x, y, w)) = x when never(x, y)\nreduce q: f(u({bag}))\n")


def state_search() -> tuple[str, str]:
    return ".rules", ("use Int  sort P  op at : Int, Int, Int -> P  op end : P  var i, j, k : Int\n"
                      "step at(i, j, k) ~> at(i + 1, j, k)  step at(i, j, k) ~> at(i, j + 1, k)\n"
                      "step at(i, j, k) ~> at(i, j, k + 1)\nsearch q: at(0, 0, 0) ~>* end within 1000000000 states\n")


def saturation() -> tuple[str, str]:
    term = "".join(f"p(a{i}, " for i in range(30)) + "a30" + ")" * 30
    return ".rules", (f"use Int  op p : Int, Int -> Int  var x, y, w : Int  const {names('a', 30)} : Int\n"
                      "eq p(x, y) = p(y, x)  eq p(x, p(y, w)) = p(p(x, y), w)  eq p(x, y) = x when x > y\n"
                      f"simplify q: {term} assuming a0 < a1\n")


def unification() -> tuple[str, str]:
    left, right = (", ".join(f"{prefix}{i}" for i in range(8)) for prefix in "xy")
    return ".rules", f"sort B  op u : B, B -> B [assoc, comm]  var {left}, {right} : B\nunify q: u({left}) = u({right})\n"


RUNAWAYS: list[Callable[[], tuple[str, str]]] = [
    reading_a_script, loading_rules, clause_learning, simplex, integers, huge_fractions, bit_blasting, polynomials,
    instances, rewriting, squaring, matching_modulo_axioms, state_search, saturation, unification,
]
