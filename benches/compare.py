#!/usr/bin/env python3
"""Measure eqloom beside its peers, and print the tables of docs/performance.md.

usage: compare.py CORPORA [PART...]   with PART one of: suites process proofs growth limits

CORPORA has the folders smtlib, own-theories and rec, and tools/score.py, which runs them.
z3, cvc5, yices-smt2 and maude must be on PATH, and GNU time installed. Build with `cargo build --release` first.
"""
import importlib
import math
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from types import ModuleType

from growth_inputs import FAMILIES, puts
from runaway_inputs import RUNAWAYS

ROOT = Path(__file__).resolve().parent.parent
EQLOOM = str(ROOT / "target/release/eqloom")
LIMIT = 20


def measure(*command: str | Path) -> tuple[float, str]:
    """Wall-clock seconds and output of one run."""
    start = time.perf_counter()
    output = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True).stdout
    return time.perf_counter() - start, output


def measure_memory(*command: str | Path) -> tuple[float, str, float]:
    """With the peak megabytes too. GNU time finds them, as a child of Python would start at Python's size."""
    with tempfile.NamedTemporaryFile("r") as peak:
        return *measure("/usr/bin/time", "-f", "%M", "-o", peak.name, *command), int(peak.read().split()[-1]) / 1024


def table(*rows: tuple[object, ...]) -> None:
    header, *body = rows
    for row in [header, ("---",) * len(header), *body]:
        print("| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row) + " |")
    print(flush=True)


def plot(ratios: list[tuple[str, float]]) -> None:
    """A bar for each ratio on a logarithmic axis, from 1 to its value."""
    def x(ratio: float) -> float:
        return 500 + 110 * math.log10(min(max(ratio, 0.01), 10))

    height = 22 * len(ratios) + 50
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="680" height="{height}" font-family="sans-serif" '
             'font-size="13"><rect width="100%" height="100%" fill="white"/>']
    for tick in (0.01, 0.1, 1, 10):
        parts.append(f'<path d="M{x(tick):.0f} 25V{height - 22}" stroke="#bbb"/>'
                     f'<text x="{x(tick):.0f}" y="{height - 6}" text-anchor="middle">{tick}</text>')
    parts.append('<text x="10" y="16">eqloom\'s time over the peer\'s: left of 1 is faster</text>')
    for row, (label, ratio) in enumerate(ratios):
        y, (left, right) = 30 + 22 * row, sorted((x(ratio), x(1)))
        parts.append(f'<text x="10" y="{y + 12}">{label}</text><rect x="{left:.0f}" y="{y}" width="{right - left:.0f}" '
                     f'height="15" fill="{"#2a7ab0" if ratio <= 1 else "#d0682f"}"/>'
                     f'<text x="{right + 5:.0f}" y="{y + 12}">{ratio:.2g}</text>')
    (ROOT / "docs/performance.svg").write_text("\n".join(parts) + "\n</svg>\n")


def suites(score: ModuleType) -> None:
    smtlib = list(score.cases(score.SHARED / "smtlib"))
    groups = {group: [case for case in smtlib if case.group == group] for group in sorted({c.group for c in smtlib})}
    own, rec = (list(score.cases(score.SHARED / suite)) for suite in ("own-theories", "rec"))
    work = [("own-theories", own, peer) for peer in ("z3", "cvc5")]
    work += [(group, cases, "cvc5" if group == "sets" else "z3") for group, cases in groups.items()]
    work += [(group, groups[group], "yices") for group in ("uf", "reals", "uf-arith", "arrays")]
    rows, ratios = [], []
    for name, cases, peer in work + [("rec", rec, "maude")]:
        ours, theirs = score.score(cases, EQLOOM, peer, LIMIT)
        total, mean = score.ratios(ours, theirs)
        right, wrong, solved = ours.verdicts.count("right"), ours.verdicts.count("wrong"), theirs.verdicts.count("right")
        rows.append((name, len(cases), right, wrong, sum(ours.seconds), peer, solved, total, mean))
        ratios.append((f"{name}, against {peer}", total))
    table(("Suite", "Files", "Right", "Wrong", "Seconds", "Peer", "Peer right", "Ratio in total", "Geometric mean"), *rows)
    plot(ratios)


def maude(score: ModuleType, problem: Path, scratch: Path) -> float:
    """Maude's peak megabytes on a REC problem."""
    program = scratch / "problem.maude"
    program.write_text(measure(sys.executable, score.SHARED / "tools/rec_to_maude.py", problem)[1])
    return measure_memory("sh", "-c", 'ulimit -s unlimited; exec "$@"', "sh", *score.PEERS["maude"], program)[2]


def batch(size: int, scratch: Path) -> tuple[float, float]:
    """The median seconds for 200 queries with two jobs, and with one."""
    file = scratch / "batch.rules"
    theory, _, query = puts(size)[1].rpartition("check q:")
    file.write_text(theory + "".join(f"check q{number}:{query}" for number in range(200)))
    turns = [[measure(EQLOOM, "run", "--jobs", jobs, file) for jobs in "21"] for _ in range(5)]
    assert len({output for turn in turns for _, output in turn}) == 1, "--jobs changed the output"
    two, one = (statistics.median(seconds for seconds, _ in runs) for runs in zip(*turns))
    return two, one


def process(score: ModuleType, scratch: Path) -> None:
    def total(files: list[Path], *options: str) -> float:
        return sum(measure(EQLOOM, "run", "--timeout", str(LIMIT), *options, file)[0] for file in files)

    smtlib = [case.path for case in score.cases(score.SHARED / "smtlib")]
    mixed = [path for path in smtlib if path.parent.name == "uf-arith"]
    line = scratch / "line.smt2"
    line.write_text("(declare-const x Int) (assert (< 0 x 2)) (check-sat)\n")
    one_line = [statistics.median(measure(*run, line)[0] for _ in range(101)) for run in ([EQLOOM, "run"], ["z3"])]
    runs = {path: measure_memory(EQLOOM, "run", "--timeout", str(LIMIT), path) for path in smtlib}
    slowest = sorted(runs, key=lambda path: runs[path][0])[-10:]
    memory = sum(runs[path][2] for path in slowest), sum(measure_memory("z3", path)[2] for path in slowest)
    rec = {case.path: measure_memory(EQLOOM, "run", case.path) for case in score.cases(score.SHARED / "rec")}
    heaviest = sorted(rec, key=lambda path: rec[path][0])[-5:]
    worst = max(((rec[path][2], maude(score, path, scratch)) for path in heaviest), key=lambda pair: pair[0] / pair[1])
    rows = [("`--combine nelson-oppen` on `uf-arith`, over the default (s)", total(mixed, "--combine", "nelson-oppen"), total(mixed)),
            ("a one-line query, whole process, over z3 (s)", *one_line),
            ("peak memory on the ten slowest SMT-LIB files, summed, over z3 (MB)", *memory),
            ("peak memory on the five slowest REC files, the worst, over Maude (MB)", *worst),
            *((f"200 queries `puts` of size {size} with `--jobs 2`, over `--jobs 1` (s)", *batch(size, scratch))
              for size in (25, 60))]
    table(("Work", "Ours", "Theirs", "Ratio"), *((name, ours, theirs, ours / theirs) for name, ours, theirs in rows))


def proofs(score: ModuleType, scratch: Path) -> None:
    proof, groups = scratch / "it.proof", {}
    for suite in ("smtlib", "own-theories"):
        for case in (case for case in score.cases(score.SHARED / suite) if "unsat" in case.expected):
            # A few files are most of a suite's time, so one disturbed run would decide its ratio.
            run = (EQLOOM, "run", "--timeout", str(LIMIT), case.path)
            turns = [(measure(*run)[0], measure(*run, "--proof", proof)[0]) for _ in range(5)]
            plain, written = map(statistics.median, zip(*turns))
            verdict = measure(EQLOOM, "verify", case.path, proof)[1]
            is_verified = verdict.count(": verified") == case.expected.count("unsat")
            row = (1, is_verified, is_verified and "trusted" not in verdict, plain, written)
            groups.setdefault(case.group if suite == "smtlib" else suite, []).append(row)
            if not is_verified:
                print(f"  not verified: {case.path.name}", file=sys.stderr)
    sums = {group: [sum(column) for column in zip(*rows)] for group, rows in groups.items()}
    table(("Suite", "Files with `unsat`", "Verified", "With no trusted step", "Time with `--proof`, over without"),
          *((group, *row[:3], row[4] / row[3]) for group, row in sums.items()))


def growth(scratch: Path) -> None:
    rows = []
    for family, size in FAMILIES:
        runs = []
        for suffix, text in (family(size), family(10 * size)):
            (scratch / f"input{suffix}").write_text(text)
            runs.append(measure_memory(EQLOOM, "run", "--timeout", "60", scratch / f"input{suffix}"))
        (small, _, small_memory), (large, output, large_memory) = runs
        rows.append((f"`{family.__name__}`", f"{size:,}", small, round(small_memory),
                     "time limit" if "unknown" in output else large, round(large_memory)))
    table(("Family", "Size", "Seconds", "MB", "Seconds at ten times the size", "MB"), *rows)


def limits(scratch: Path, seconds: int = 2, megabytes: int = 200) -> None:
    rows = []
    for runaway in RUNAWAYS:
        suffix, text = runaway()
        file = scratch / f"input{suffix}"
        file.write_text(text)
        taken = measure(EQLOOM, "run", "--timeout", str(seconds), file)[0]
        peak = measure_memory(EQLOOM, "run", "--timeout", str(5 * seconds), "--memory", str(megabytes), file)[2]
        rows.append((runaway.__name__.replace("_", " "), taken / seconds, peak / megabytes))
    table(("Work", f"Time, over `--timeout {seconds}`", f"Peak memory, over `--memory {megabytes}`"), *rows)


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.path.append(str(Path(sys.argv[1]).resolve() / "tools"))
    sys.dont_write_bytecode = True
    score = importlib.import_module("score")
    with tempfile.TemporaryDirectory() as folder:
        parts = {"suites": lambda: suites(score), "process": lambda: process(score, Path(folder)),
                 "proofs": lambda: proofs(score, Path(folder)), "growth": lambda: growth(Path(folder)),
                 "limits": lambda: limits(Path(folder))}
        for part in sys.argv[2:] or parts:
            parts[part]()


if __name__ == "__main__":
    main()
