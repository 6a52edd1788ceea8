"""Inputs of any size, for measuring how time and memory grow. Each function gives a file suffix and a text."""
import random
from collections.abc import Callable


def chain(size: int) -> tuple[str, str]:
    """Two towers of `f`, on constants that are equal."""
    left, right = ("(f " * (size // 2) + base + ")" * (size // 2) for base in "ab")
    return ".smt2", ("(declare-sort U 0) (declare-fun f (U) U) (declare-const a U) (declare-const b U)\n"
                     f"(assert (= a b)) (assert (distinct {left} {right})) (check-sat)\n")


def shared(size: int) -> tuple[str, str]:
    """Variables that both arithmetic and a free function see, squeezed together in pairs."""
    lines = ["(declare-fun f (Real) Real)"] + [f"(declare-const x{i} Real)" for i in range(size)]
    for i in range(0, size - 2, 2):
        lines.append(f"(assert (and (<= x{i} x{i + 1}) (<= x{i + 1} x{i}) (< (f x{i + 1}) (f x{i + 2}))))")
    return ".smt2", "\n".join(lines) + "\n(check-sat)\n"


def scopes(size: int) -> tuple[str, str]:
    """Rounds of push, declare, assert, check and pop over one base."""
    lines = ["(declare-fun f (Int) Int)"] + [f"(declare-const x{i} Int)" for i in range(51)]
    lines += [f"(assert (< x{i} x{i + 1}))" for i in range(50)]
    for i in range(size):
        lines.append(f"(push) (declare-const y Int) (assert (and (= (f y) {i}) (< x{i % 50} y x{i * 7 % 50})))"
                     " (check-sat) (pop)")
    return ".smt2", "\n".join(lines) + "\n"


def rules(size: int) -> tuple[str, str]:
    """Many rules on one operator, of which few match."""
    lines = ["theory Many {", "sort S", "op f : S -> S", "var x : S"]
    lines += [f"op g{i} : S -> S  eq r{i}: f(g{i}(x)) = x" for i in range(size)]
    query = " and ".join(f"f(g{i}(a)) = a" for i in range(0, size, size // 5))
    return ".rules", "\n".join(lines) + f"\n}}\nuse Many\nconst a : S\nprove few: {query}\n"


def query(theory: str, constants: str, parts: list[str]) -> tuple[str, str]:
    return ".rules", f"{theory}\n{constants}\ncheck q: {' and '.join(parts)}\n"


def names(prefixes: str, size: int) -> str:
    return ", ".join(f"{prefix}{i}" for prefix in prefixes for i in range(size + 1))


def codec(size: int) -> tuple[str, str]:
    theory = """use Int theory Codec { use Int sort Word op enc : Int -> Word op dec : Word -> Int var n : Int
      rule back: on enc(n) then dec(enc(n)) = n complete } use Codec"""
    parts = [f"enc(x{i} + 2) = enc(x{i + 1})" for i in range(size)]
    random.Random(1).shuffle(parts)
    return query(theory, f"const {names('x', size)} : Int", parts + [f"x{size} != x0 + {2 * size}"])


def monotone(size: int) -> tuple[str, str]:
    theory = """use Real theory Rising { use Real op cost : Real -> Real var p, q : Real
      rule rises: on cost(p), cost(q) when p <= q then cost(p) <= cost(q) complete } use Rising"""
    low, high = (" + ".join(f"cost({prefix}{i})" for i in range(size)) for prefix in "xy")
    parts = [f"x{i} + {i % 3} <= y{i}" for i in range(size)]
    return query(theory, f"const {names('xy', size)} : Real", parts + [f"{low} > {high}"])


def order(size: int) -> tuple[str, str]:
    theory = """theory Order { sort Event op lt : Event, Event -> Bool var a, b, c : Event
      rule strict: on lt(a, a) then not lt(a, a)
      rule chain: on lt(a, b), lt(b, c) when lt(a, b), lt(b, c) then lt(a, c) complete } use Order"""
    parts = [f"(lt(e{i}, l{i}) and lt(l{i}, e{i + 1}) or lt(e{i}, r{i}) and lt(r{i}, e{i + 1}))" for i in range(size)]
    random.Random(1).shuffle(parts)
    return query(theory, f"const {names('elr', size)} : Event", parts + [f"lt(e{size}, e0)"])


def puts(size: int) -> tuple[str, str]:
    theory = """use Int theory Table { use Int sort Table op get : Table, Int -> Int op put : Table, Int, Int -> Table
      var m : Table var k, j, v : Int
      rule hit: on put(m, k, v) then get(put(m, k, v), k) = v
      rule down: on get(put(m, k, v), j) then k = j or get(put(m, k, v), j) = get(m, j)
      rule up: on put(m, k, v), get(m, j) then k = j or get(put(m, k, v), j) = get(m, j) complete } use Table"""
    orders = list(range(size)), random.Random(1).sample(range(size), size)
    left, right = ("put(" * size + "base" + "".join(f", k{i}, v{i})" for i in keys) for keys in orders)
    parts = [f"k{i} < k{i + 1}" for i in range(size)] + [f"get({left}, probe) != get({right}, probe)"]
    return query(theory, f"const base : Table const probe, {names('kv', size)} : Int", parts)


def bags(size: int) -> tuple[str, str]:
    theory = """use Int theory Tally { use Int sort Tally op count : Tally, Int -> Int op one : Int -> Tally
      op add : Tally, Tally -> Tally var a, b : Tally var d, e : Int
      eq in-one: count(one(d), e) = (if d = e then 1 else 0)
      eq in-sum: count(add(a, b), e) = count(a, e) + count(b, e) } use Tally"""

    def tree(items: list[int]) -> str:
        half = len(items) // 2
        return f"add({tree(items[:half])}, {tree(items[half:])})" if half else f"one(x{items[0]})"

    left, right = tree(list(range(size))), tree(random.Random(1).sample(range(size), size))
    return query(theory, f"const probe, {names('x', size)} : Int", [f"count({left}, probe) != count({right}, probe)"])


# Each family with the smaller of its two sizes.
FAMILIES: list[tuple[Callable[[int], tuple[str, str]], int]] = [
    (chain, 100_000), (shared, 1_000), (scopes, 1_000), (rules, 1_000),
    (codec, 3_000), (bags, 3_000), (monotone, 30), (order, 30), (puts, 30),
]
