"""Prints each ratio of docs/performance.md beside its target, from one run.

    python benchmarks/compare.py [--folder DIR] [--repeats 3] [--more | --names] [--timex]

The projects are written to the folder if it lacks them, which needs bw_temporalis. The work is done on a copy of them.
"""

import argparse
import shutil
import tempfile
from pathlib import Path
from typing import NamedTuple

from measuring import DEEP, FOREGROUND, PROJECTS, medians, python, run_case, run_whole, show_table, with_projects

STATIC, FIRST, IMPORT = "static LCA", "first calculate", "import bw2data, bw2calc"
RUN, RUN_WITH_REPORT = "timecarbon run epd_wall", "the same with --out"
COMMANDS = {
    IMPORT: ("-c", IMPORT),
    RUN: ("-m", "bw_timecarbon", "run", "epd_wall"),
    RUN_WITH_REPORT: ("-m", "bw_timecarbon", "run", "epd_wall", "--out", "report"),
}
CASES = ["static", "session", "status", "whole_database"]
MORE_CASES = ["untimed", "life", "what_ifs", "thousand_draws", "monthly", "many_elements", "without_pypardiso"]


class Target(NamedTuple):
    """The most that some work may take, as a multiple of the work that it is held against."""

    against: str
    time: float | None = None
    memory: float | None = None


TARGETS = {
    FIRST: Target(STATIC, 0.8, 2),
    "calculate again": Target(STATIC, 0.2),
    "another demand": Target(STATIC, 0.2),
    "after a foreground edit": Target(STATIC, 0.2),
    "score_database": Target(STATIC, 3, 2),
    "publish": Target(STATIC, 2),
    "status": Target(STATIC, 2),
    "with life=": Target("an untimed building", 1.3),
    "what-if on a timing": Target(STATIC, 0.1),
    "what-if on a model": Target(STATIC, 0.1),
    "1,000 draws": Target(STATIC, 30),
    "monthly steps": Target(FIRST, 12, 12),
    "ten times the elements": Target(FIRST, 12, 12),
    "without pypardiso": Target(FIRST, 3),
    "bw_timex": Target(FIRST),
    RUN: Target(IMPORT, 1.2),
    RUN_WITH_REPORT: Target(IMPORT, 3),
}
HEADER = ("work", "s", "against", "time", "at most", "holds", "processor time", "MB", "memory", "at most", "holds")


def verdict(ratio, most):
    return (ratio, "", "") if most is None else (ratio, f"{most:g}", "yes" if ratio <= most else "NO")


def rows(costs):
    for name in (name for name in costs if name not in TARGETS):
        yield name, costs[name].seconds, *[""] * 5, costs[name].megabytes or "", "", "", ""
    for name, target in TARGETS.items():
        if name in costs:
            cost, base = costs[name], costs[target.against]
            time = verdict(cost.seconds / base.seconds, target.time)
            memory = [""] * 4
            if target.memory:
                memory = [cost.megabytes, *verdict(cost.megabytes / base.megabytes, target.memory)]
            yield name, cost.seconds, target.against, *time, cost.processor_seconds / base.processor_seconds, *memory


def compare_commands(folder, repeats):
    python(folder, "-m", "bw_timecarbon", "example", "epd_wall")
    rounds = [{name: run_whole(folder, *command) for name, command in COMMANDS.items()} for _ in range(repeats + 1)]
    show_table("From the command line", HEADER, rows(medians(rounds[1:])))  # the first fills Python's caches


def compare_project(folder, project, args):
    cases = CASES + MORE_CASES * args.more
    if args.more:
        run_case(folder, project, "more_buildings")
    if args.names:
        run_case(folder, project, "real_names")
    rounds = [run_case(folder, project, case) for _ in range(args.repeats) for case in cases]
    if args.timex and project == FOREGROUND:  # it ignores timing in the background
        rounds.append(run_case(folder, project, "timex"))
    show_table(f"{project}{' (the background is timed too)' * (project == DEEP)}", HEADER, rows(medians(rounds)))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--folder", type=Path, help="where the projects are kept for the next run")
    parser.add_argument("--repeats", type=int, default=3)
    variants = parser.add_mutually_exclusive_group()  # the what-ifs find their elements by name
    variants.add_argument("--names", action="store_true", help="use ecoinvent's names and long comments; needs bw2io")
    variants.add_argument(
        "--more", action="store_true", help="add life=, what-ifs, draws, months and a larger building"
    )
    parser.add_argument("--timex", action="store_true", help="add one run of bw_timex, which takes minutes")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch).resolve()
        if args.folder:
            shutil.copytree(with_projects(args.folder), folder, dirs_exist_ok=True)
        with_projects(folder)
        for project in PROJECTS:
            compare_project(folder, project, args)
        compare_commands(folder, args.repeats)


if __name__ == "__main__":
    main()
