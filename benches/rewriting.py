#!/usr/bin/env python3
"""Time rewriting modulo axioms and state search against Maude, on the same programs.

usage: rewriting.py [EQLOOM [BENCHMARK]...]
It prints processor time and peak memory, and fails if the two disagree on a result or a count of states.
"""
import os
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field


@dataclass
class Program:
    """Terms are in prefix form with infix arithmetic, which both systems read."""

    sorts: str
    subsorts: list[str]
    operators: list[str]
    variables: list[str]
    # A left side, a right side and perhaps a condition.
    equations: list[tuple[str, ...]] = field(default_factory=list)
    steps: list[tuple[str, ...]] = field(default_factory=list)
    start: str = ""
    # With a goal, which must be unreachable, the query is a search.
    goal: str | None = None

    def rules(self) -> str:
        def rule(keyword: str, arrow: str, left: str, right: str, *condition: str) -> str:
            return " when ".join([f"{keyword} {left} {arrow} {right}", *condition])

        query = f"search q: {self.start} ~>* {self.goal}" if self.goal else f"reduce q: {self.start}"
        return "\n".join(
            ["use Int", "use Nonlinear", f"sort {self.sorts}"]
            + [f"subsort {it}" for it in self.subsorts]
            + [f"op {it}" for it in self.operators]
            + [f"var {it}" for it in self.variables]
            + [rule("eq", "=", *it) for it in self.equations]
            + [rule(f"step s{index}:", "~>", *it) for index, it in enumerate(self.steps)]
            + [query]
        )

    def maude(self) -> str:
        def operator(text: str) -> str:
            name, _, rank = text.replace(",", "").replace("[id ", "[id: ").replace(" id ", " id: ").partition(" : ")
            return f"op {name} : {rank if '->' in rank else '-> ' + rank}"

        def rule(keyword: str, arrow: str, left: str, right: str, *condition: str) -> str:
            text = " if ".join([f"{'c' * len(condition)}{keyword} {left} {arrow} {right}", *condition])
            return text.replace(" mod ", " rem ").replace(" != ", " =/= ")

        statements = (
            ["protecting INT", f"sorts {self.sorts.replace(',', '')}"]
            + [f"subsorts {it.replace(',', '')}" for it in self.subsorts]
            + [operator(it) for it in self.operators]
            + [f"vars {it.replace(',', '')}" for it in self.variables]
            + [rule("eq", "=", *it) for it in self.equations]
            + [rule("rl", "=>", *it) for it in self.steps]
        )
        query = f"search {self.start} =>* {self.goal}" if self.goal else f"reduce {self.start}"
        return "mod BENCH is\n" + "".join(f"  {it} .\n" for it in statements) + f"endm\n{query} .\nquit\n"


def sieve(size: int) -> Program:
    """Conditional matching of pairs in a multiset: the sum of the primes."""
    return Program(
        "Bag", ["Int < Bag"],
        ["none : Bag [ctor]", "bag : Bag, Bag -> Bag [ctor, assoc, comm, id none]",
         "upto : Int -> Bag", "add : Int, Bag -> Int"],
        ["i, j : Int", "b : Bag"],
        [("upto(1)", "none"), ("upto(i)", "bag(i, upto(i - 1))", "i > 1"),
         ("bag(i, j)", "i", "j mod i < 1"),
         ("add(j, none)", "j"), ("add(j, bag(i, b))", "add(i + j, b)")],
        start=f"add(0, upto({size}))",
    )


def polynomial(power: int) -> Program:
    """Two nested operators with axioms: (a + b + c + d + e) to a power, expanded, with like terms collected."""
    return Program(
        "Letter, Word, Term, Sum", ["Letter < Word", "Term < Sum"],
        [f"{letter} : Letter [ctor]" for letter in "abcde"]
        + ["one : Word [ctor]", "mul : Word, Word -> Word [ctor, assoc, comm, id one]",
           "t : Int, Word -> Term [ctor]", "zero : Sum [ctor]", "sum : Sum, Sum -> Sum [ctor, assoc, comm, id zero]",
           "scale : Letter, Sum -> Sum", "times : Sum -> Sum", "pow : Int -> Sum", "total : Sum -> Int"],
        ["i, j : Int", "l : Letter", "w : Word", "s : Sum"],
        [("sum(t(i, w), t(j, w))", "t(i + j, w)"),
         ("scale(l, zero)", "zero"), ("scale(l, sum(t(i, w), s))", "sum(t(i, mul(l, w)), scale(l, s))"),
         ("times(s)", "sum(" + ", ".join(f"scale({letter}, s)" for letter in "abcde") + ")"),
         ("pow(0)", "t(1, one)"), ("pow(i)", "times(pow(i - 1))", "i > 0"),
         ("total(zero)", "0"), ("total(sum(t(i, w), s))", "i + total(s)")],
        start=f"total(pow({power}))",
    )


def memo_table(size: int) -> Program:
    """A large multiset as a map, with a look-up and an insertion at each step."""
    return Program(
        "Entry, Map", ["Entry < Map"],
        ["at : Int, Int -> Entry [ctor]", "none : Map [ctor]", "map : Map, Map -> Map [ctor, assoc, comm, id none]",
         "get : Int, Map -> Int", "fill : Int, Map -> Int"],
        ["i, v : Int", "m : Map"],
        [("get(i, map(at(i, v), m))", "v"),
         ("fill(i, m)", "get(i - 1, m)", f"i > {size}"),
         ("fill(i, m)", "fill(i + 1, map(at(i, (get(i - 1, m) + get(i - 2, m)) mod 1000003), m))", f"i <= {size}")],
        start="fill(2, map(at(0, 0), at(1, 1)))",
    )


def sorting(size: int) -> Program:
    """Extension on a list: neighbours swap until it is in order."""
    return Program(
        "List", ["Int < List"],
        ["nil : List [ctor]", "cat : List, List -> List [ctor, assoc, id nil]", "hash : Int, List -> Int"],
        ["i, j : Int", "l : List"],
        [("cat(i, j)", "cat(j, i)", "j < i"),
         ("hash(j, nil)", "j"), ("hash(j, cat(i, l))", "hash((31 * j + i) mod 1000003, l)")],
        start="hash(0, cat(" + ", ".join(str(index * 7919 % 10007) for index in range(size)) + "))",
    )


def philosophers(count: int) -> Program:
    """Search over a multiset of objects: two neighbours never eat at once."""
    return Program(
        "Table", [],
        [f"{name} : Int -> Table [ctor]" for name in ("thinks", "waits", "eats", "fork")]
        + ["none : Table [ctor]", "all : Table, Table -> Table [ctor, assoc, comm, id none]"],
        ["i, j : Int", "rest : Table"],
        steps=[("all(thinks(i), fork(i))", "waits(i)"),
               ("all(waits(i), fork(j))", "eats(i)", f"((j + {count}) - i) mod {count} < 2"),
               ("eats(i)", f"all(thinks(i), fork(i), fork((i + 1) mod {count}))")],
        start="all(" + ", ".join(f"thinks({index}), fork({index})" for index in range(count)) + ")",
        goal="all(eats(0), eats(1), rest)",
    )


def net(tokens: int) -> Program:
    """Search over a multiset with many copies of few elements."""
    places = ["p0", "p1", "p2", "p3", "p4", "p5"]
    return Program(
        "Net", [],
        [f"{name} : Net [ctor]" for name in places + ["bad", "none"]]
        + ["all : Net, Net -> Net [ctor, assoc, comm, id none]"],
        ["rest : Net"],
        steps=list(zip(places, places[1:])) + [("all(p5, p5)", "all(p0, p2)")],
        start="all(" + ", ".join(["p0"] * tokens) + ")",
        goal="all(bad, rest)",
    )


def permutations(size: int) -> Program:
    """Search over lists: every order of some numbers."""
    return Program(
        "List", ["Int < List"],
        ["cat : List, List -> List [ctor, assoc]"],
        ["i, j : Int"],
        steps=[("cat(i, j)", "cat(j, i)")],
        start="cat(" + ", ".join(map(str, range(size))) + ")",
        goal="cat(0, 0)",
    )


BENCHMARKS = {
    "sieve": sieve(400),
    "polynomial": polynomial(5),
    "memo-table": memo_table(5000),
    "sorting": sorting(300),
    "philosophers": philosophers(11),
    "net": net(25),
    "permutations": permutations(9),
}


def measure(command: list[str], text: str, suffix: str) -> tuple[str, float, float]:
    """The output, the processor seconds and the peak megabytes."""
    with tempfile.NamedTemporaryFile("w", suffix=suffix) as file:
        file.write(text)
        file.flush()
        process = subprocess.Popen([*command, file.name], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True)
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return output, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def result(pattern: str, output: str) -> str:
    found = re.search(pattern, output, re.S)
    if not found:
        sys.exit(f"unexpected output:\n{output[:1000]}")
    return found[1]


def main() -> None:
    eqloom, *names = sys.argv[1:] or ["target/release/eqloom"]
    print(f"{'':14}{'eqloom':>18}{'Maude':>18}{'ratio':>7}")
    for name in names or BENCHMARKS:
        program = BENCHMARKS[name]
        ours = measure([eqloom, "run", "--stats"], program.rules(), ".rules")
        theirs = measure(["maude", "-no-banner", "-no-wrap", "-no-advise"], program.maude(), ".maude")
        answer = result(r"q: unreachable.*states (\d+)" if program.goal else r"q: (\d+)", ours[0])
        due = result(r"No solution.*states: (\d+)" if program.goal else r"result \w+: (\d+)", theirs[0])
        if answer != due:
            sys.exit(f"{name}: eqloom gives {answer}, and Maude {due}")
        columns = "".join(f"{seconds:8.2f} s{megabytes:5.0f} MB" for _, seconds, megabytes in (ours, theirs))
        print(f"{name:14}{columns}{ours[1] / theirs[1]:7.2f}" + f"  {answer} states" * bool(program.goal), flush=True)


if __name__ == "__main__":
    main()
