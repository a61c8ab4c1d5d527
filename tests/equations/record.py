"""Ask Insight Maker every probe in `answers/` again: python -m tests.equations.record FOLDER

FOLDER is one in which `npm install simulation@9.0.0` has been run. To add a probe, add the line ["its text"] first.
"""

import json
import subprocess
import sys

from tests.equations.probes import ANSWERS, model_of, recorded, shortened

_SCRIPT = """
import { readFileSync } from "node:fs";
import { loadModelJSON } from "simulation";
const print = console.log;
console.log = console.warn = console.error = () => {};
const answers = JSON.parse(readFileSync(0, "utf8")).map((data) => {
  try {
    const model = loadModelJSON(data);
    return model.simulate().series(model.find((primitive) => primitive.name === "v")[0]);
  } catch { return []; }
});
print(JSON.stringify(answers, (_, x) => (typeof x === "number" && !isFinite(x) ? { "!": String(x) } : x)));
"""


def _for_insight_maker(probe):
    data = model_of(probe)
    data["elements"] += [{"type": "LINK", "from": element["name"], "to": "v"} for element in data["elements"][1:]]
    data["simulation"]["time_units"] = "YEARS"
    return {"engine": "SIMULATION_PACKAGE", **data}


def record(folder):
    for topic, probes in recorded().items():
        models = json.dumps(list(map(_for_insight_maker, probes)))
        command = ["node", "--input-type=module", "--eval", _SCRIPT]
        output = subprocess.run(command, input=models, cwd=folder, stdout=subprocess.PIPE, encoding="utf-8", check=True)
        rows = ([probe, *shortened(series)] for probe, series in zip(probes, json.loads(output.stdout), strict=True))
        lines = (json.dumps(row, ensure_ascii=False, separators=(",", ":")) + "\n" for row in rows)
        (ANSWERS / f"{topic}.jsonl").write_text("".join(lines), "utf-8")


if __name__ == "__main__":
    record(sys.argv[1])
