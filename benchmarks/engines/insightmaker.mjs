// Times one job on Insight Maker's engine, as ../worker.py does for the others: node insightmaker.mjs ORDER.json
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { loadModelJSON } from "simulation";

const readJSON = (path) => JSON.parse(readFileSync(path, "utf8"));
const seconds = () => performance.now() / 1000;
const peakBytes = () => 1024 * process.resourceUsage().maxRSS;

function load(job) {
  const model = loadModelJSON(readJSON(join(job.folder, "model.json")));
  const byName = new Map(model.find().map((primitive) => [primitive.name, primitive]));
  const kept = job.kept.map((name) => byName.get(name));

  function run() {
    const results = model.simulate();
    return kept.map((primitive) => Float64Array.from(results.series(primitive)));
  }

  function sweep() {
    const [low, high] = job.sweep_range;
    const finals = [];
    for (let index = 0; index < job.runs; index += job.stride) {
      byName.get("growth").value = low + ((high - low) * index) / job.runs;
      finals.push(model.simulate().value(kept[0]));
    }
    return [Float64Array.from(finals)];
  }

  return job.kind === "ensemble" ? sweep : run;
}

function repeat(run, order) {
  const times = [];
  let spent = 0;
  while (spent < order.least_seconds || (times.length < order.repeats && spent < order.most_seconds)) {
    const start = seconds();
    run();
    times.push(seconds() - start);
    spent += times.at(-1);
  }
  return times;
}

const order = readJSON(process.argv[2]);
const folder = dirname(process.argv[2]);
load(order.warm_up)();
const idle = peakBytes();

const start = seconds();
const run = load(order.job);
const series = run();
const first = seconds() - start;
const peak = peakBytes();

writeFileSync(join(folder, "series.bin"), Buffer.concat(series.map((values) => Buffer.from(values.buffer))));
const sizes = series.map((values) => values.length);
const repeated = order.repeats ? repeat(run, order) : [];
writeFileSync(join(folder, "report.json"), JSON.stringify({ first, repeated, sizes, idle, peak }));
