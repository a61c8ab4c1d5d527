"""Seeded small models of the features whose timing is subtle. `answers.jsonl` has Insight Maker's results for them.

To ask it again: python -m tests.engine.generated FOLDER, where `npm install simulation@9.0.0` has been run.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random

import flowsim
from tests.support import action, flow, folder, model_data, state, stock, transition, variable

ANSWERS = Path(__file__).parent / "answers.jsonl"
_SCRIPT = """
import { readFileSync } from "node:fs";
import { loadInsightMaker } from "simulation";
const print = console.log;
console.log = console.warn = console.error = () => {};
const answers = JSON.parse(readFileSync(0, "utf8")).map((text) => {
  try {
    const model = loadInsightMaker(text), results = model.simulate(), answer = { Time: results.times() };
    for (const one of [...model.findStocks(), ...model.findStates()]) answer[one.name] = results.series(one);
    return answer;
  } catch { return null; }
});
print(JSON.stringify(answers, (_, x) => (typeof x === "number" ? +x.toPrecision(11) : x === !!x ? +x : x)));
"""


def with_events(pick, algorithm):
    def trigger():
        timeout = pick([0.25, 0.5, 1, 1.5, 2, 2.75, "[S] / 2", "4 - Years() / 2"])
        condition = pick(["[S] > 3", "[V] > 4", "Years() >= 2", "Years() = 3", "[A]", "not [B]", "Delay([S], 1) > 2"])
        return pick([(timeout, "TIMEOUT"), (condition, "CONDITION")])

    parts = [state(name, pick([True, False]), _residency=pick([None, None, 0.75, 2])) for name in "ABC"]
    parts += [stock("S", 1), flow("F", "IfThenElse([A], 2, 0.5) + [S] / 8", None, "S"), variable("V", "[S] + Years()")]
    for number in range(3):
        ends = pick(["AB", "BC", "CA", "BA", "AC", (None, "A"), ("B", None)])
        switches = {"_repeat": pick([False] * 6 + [True]), "_recalculate": pick([False, False, True])}
        parts.append(transition(f"t{number}", *ends, *trigger(), **switches))
    effect = pick(["0", "[S] <- [S] / 2", "[A] <- true", "[B] <- not [B]"])
    parts.append(action("act", effect, *trigger(), _repeat=pick([True, False])))
    return model_data(*parts, algorithm=algorithm, length=6, dt=pick([1, 0.5]))


def with_a_folder(pick, algorithm):
    parts = [
        stock("S", 1),
        flow("F", pick(["[S] / 2", "[V] / 4", "Years()"]), None, "S"),
        variable("V", "[S] + Years()"),
    ]
    rate, ends = pick(["[S] / 4", "Delay([S], 1)", "[U] / 4"]), pick([(None, "U"), "US", "SU"])
    parts += [stock("U", 3, non_negative=pick([True, False])), flow("H", rate, *ends)]
    inside = folder(
        "G", list(pick(["SF", "UH", "SFV", "S", "F", "VH", "SU"])), "RK1", pick([0.25, 0.5, 0.75, 1, 1.5, 2])
    )
    return model_data(*parts, algorithm=algorithm, length=pick([3, 4]), _folders=[inside])


def with_limited_flows(pick, algorithm):
    parts = [stock(name, pick([0, 2, 5]), non_negative=pick([True, True, False])) for name in "ABC"]
    for number in range(5):
        ends = pick(["AB", "BC", "CA", "BA", "AC", (None, "A"), ("B", None), ("C", None)])
        rate = pick([1, 3, -2, "[A]", "[B] / 2 - 1", "4 * Sin(Years())"])
        parts.append(flow(f"f{number}", rate, *ends, non_negative=pick([True, False])))
    return model_data(*parts, algorithm=algorithm, length=4, dt=pick([1, 0.5]))


def with_a_conveyor(pick, algorithm):
    belt = stock("Belt", pick([0, 6]), _delay=pick([0, 0.5, 1, 1.75, 3]), non_negative=pick([True, False]))
    entering, leaving = pick([2, "Years()", "Pulse(1, 4)", "[[Belt]] / 4"]), pick([1, "[Belt]", "[Belt] / 2"])
    parts = [belt, stock("End"), flow("in", entering, None, "Belt"), flow("out", leaving, "Belt", "End")]
    return model_data(*parts, algorithm=algorithm, length=5, dt=pick([1, 0.5]))


MODELS = {
    f"{make.__name__} {algorithm} {seed}": make(Random(seed).choice, algorithm)
    for make in (with_events, with_a_folder, with_limited_flows, with_a_conveyor)
    for algorithm in ("RK1", "RK4")
    for seed in range(40)
    if make is not with_a_folder or algorithm == "RK1"
}


def record(package_folder):
    texts = []
    with tempfile.TemporaryDirectory() as scratch:
        for data in MODELS.values():
            flowsim.Model(data).save(file := Path(scratch) / "model.InsightMaker")
            texts.append(file.read_text("utf-8"))
    command = ["node", "--input-type=module", "--eval", _SCRIPT]
    output = subprocess.check_output(command, input=json.dumps(texts), cwd=package_folder, encoding="utf-8")
    rows = zip(MODELS, json.loads(output), strict=True)
    ANSWERS.write_text("".join(json.dumps(row, separators=(",", ":")) + "\n" for row in rows), "utf-8")


if __name__ == "__main__":
    record(sys.argv[1])
