"""Times flowsim and its peers on the same models, checks that they agree, and prints Markdown.

The exit status is 1 if an engine fails or disagrees. A missed target is reported, and is not a failure.
"""

import argparse
import sys

from benchmarks.comparison import compare
from benchmarks.engines import ENGINES, Unavailable
from benchmarks.measure import TOLERANCE, Failure
from benchmarks.report import Report, machine
from benchmarks.scaling import time_scaling
from benchmarks.startup import time_startup
from benchmarks.targets import judge
from benchmarks.workloads import WORKLOADS

METHOD = (
    "Each engine runs in fresh processes, after a tiny unrelated model has finished its imports. A first run starts "
    "from the file (for C, from the source) with no cache. Every run ends with its results in arrays. Times are the "
    "best of several, or of fewer where one takes seconds. Every value must agree with the reference engine's to "
    f"within {TOLERANCE:.0e} of the largest value in its series."
)


def parse_arguments() -> argparse.Namespace:
    workloads, peers = [*WORKLOADS, "startup", "scaling"], [name for name in ENGINES if name != "flowsim"]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--workloads", nargs="+", choices=workloads, default=workloads, help="default: all")
    parser.add_argument("--peers", nargs="*", choices=peers, default=peers, help="default: all that are installed")
    parser.add_argument("--peers-only", action="store_true", help="leave flowsim out")
    parser.add_argument("--repeats", type=int, default=5, metavar="N", help="runs to take the best of (default: 5)")
    arguments = parser.parse_args()
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    return arguments


def prepare_engines(report: Report, wanted: list[str]) -> list[str]:
    """Describes the set-up, and gives the engines that are ready."""
    ready, rows = [], []
    for name in dict.fromkeys(wanted):
        try:
            rows.append([ENGINES[name].title, ENGINES[name].prepare()])
            ready.append(name)
        except Unavailable as reason:
            rows.append([ENGINES[name].title, f"skipped: {reason}"])
    report.section("Set-up", f"{machine()}\n\n{METHOD}", ["engine", "version"], rows)
    return ready


def main() -> int:
    arguments = parse_arguments()
    report = Report()
    needed = {peer for name in arguments.workloads if name in WORKLOADS for peer in WORKLOADS[name].peers}
    peers = [peer for peer in arguments.peers if peer in needed]
    engines = prepare_engines(report, peers if arguments.peers_only else ["flowsim", *peers])
    for name in arguments.workloads:
        try:
            if name in WORKLOADS:
                compare(report, name, engines, arguments.repeats)
            elif name == "startup" and "flowsim" in engines:
                time_startup(report, arguments.repeats)
            elif name == "scaling" and "flowsim" in engines:
                time_scaling(report)
        except Failure as failure:
            report.fail(name, failure)
    if "flowsim" in engines:
        judge(report)
    if report.failures:
        print(f"**FAILED: {'; '.join(report.failures)}.**")
    return 1 if report.failures else 0


if __name__ == "__main__":
    sys.exit(main())
