"""Which equilibria are reported, and which of them get a verdict."""

from __future__ import annotations

from copy import copy
from dataclasses import replace

import numpy as np

from flowsim.analysis.dynamics.budget import Budget, OutOfTime
from flowsim.analysis.dynamics.findings import Findings
from flowsim.analysis.dynamics.landscape import Landscape
from flowsim.analysis.dynamics.newton import is_at_rest
from flowsim.analysis.dynamics.probe import FAILURES, Obstacle, obstacle_text
from flowsim.analysis.dynamics.search import search
from flowsim.analysis.dynamics.stability import judge, unjudged
from flowsim.analysis.dynamics.switches import hovering

MOST_EQUILIBRIA = 16
_MOST_WORK_TO_WATCH = 2000
_LATER = (0.0137, 0.211, 0.618, 1.414, 3.142, 17.32)  # in lengths of the run, and in step with no likely cycle


def ruling_out_rest(obstacles: dict[Obstacle, list[str]]) -> dict[Obstacle, list[str]]:
    """Time and fixed delays take away the verdicts, but leave points of rest to be found."""
    return {kind: where for kind, where in obstacles.items() if kind not in (Obstacle.TIME, Obstacle.DELAY)}


def find_equilibria(land: Landscape, work: int, findings: Findings, budget: Budget) -> None:
    notes, subject = findings.notes["equilibria"], land.system.subject
    is_linear = findings.projection_matrix is not None
    land.system.machine.keep_to(budget.share(0.6))
    flipping, on_switches = hovering(land) if work < _MOST_WORK_TO_WATCH else ("", [])
    outcome = search(land, work, is_linear, on_switches)
    land.system.machine.keep_to(budget)
    found, obstacles = outcome.found, subject.obstacles()  # the search may have met more of them than the run did
    if outcome.cut_short:
        notes.append("Cut short by the time limit: there may be more equilibria.")
    if fatal := ruling_out_rest(obstacles):
        notes.append(f"This does not apply: the model has {obstacle_text(fatal)}.")
        return
    if obstacles:
        notes.append(f"Stability is not judged: the model has {obstacle_text(obstacles)}.")
    if Obstacle.TIME in obstacles:
        found = [rest for rest in found if _rests_later(land, rest.x)]
        notes.append(
            "Only points at rest at the end of the run, and at several later times, are listed. "
            "For verdicts, replace what depends on time by a constant with --set."
        )
    if Obstacle.DELAY in obstacles:
        found = [rest for rest in found if not rest.freedom]
        notes.append("Only isolated equilibria are listed, as the others depend on what is on its way.")
    if flipping:
        notes.append(
            f"At its end the run keeps crossing a switch, in {flipping}. Stocks can hover at a switch, or cycle "
            "through it, without being at rest; no Jacobian describes that."
        )
    if found and not obstacles and subject.may_be_discrete:
        notes.append(
            "Euler's method with a step of 1 can also be read as difference equations, whose eigenvalues are these "
            "plus 1. For that reading, and its periods, add --method discrete."
        )
    if len(found) > MOST_EQUILIBRIA:
        notes.append(f"Of the {len(found)} that were found, only {MOST_EQUILIBRIA} are listed.")
    if is_linear and found and not found[0].freedom:
        notes.append("The model is linear, so no other was looked for.")
    elif found:
        notes.append(f"Searched from {outcome.starts} starts; there may be others.")
    else:
        notes.append(f"None was found from {outcome.starts} starts, which does not prove that there is none.")
    for rest in found[:MOST_EQUILIBRIA]:
        try:
            findings.equilibria.append(unjudged(land, rest) if obstacles else judge(land, rest, is_linear))
        except OutOfTime:
            findings.equilibria.append(unjudged(land, rest))
            findings.equilibria[-1].notes.append("No verdict: cut short by the time limit.")


def _rests_later(land: Landscape, x: np.ndarray) -> bool:
    later, clock = replace(land, system=copy(land.system)), land.system.subject.plan.clock
    try:
        for lengths in _LATER:
            later.system.time = clock.end + lengths * clock.length
            if not is_at_rest(later, x, later.system.local(x)):
                return False
    except FAILURES:
        return False
    return True
