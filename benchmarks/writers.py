"""A generated model as the files that the engines read."""

import json
from typing import Any

from benchmarks.models import NAME, TIME_STEP, Model


def model_json(model: Model) -> str:
    elements: list[dict[str, Any]] = []
    for name, value in model.parameters.items():
        elements.append({"type": "VARIABLE", "name": name, "behavior": {"value": value}})
    for name, value in model.stocks.items():
        elements.append({"type": "STOCK", "name": name, "behavior": {"initial_value": value, "non_negative": False}})
    for flow in model.flows:
        behavior = {"value": NAME.sub(r"[\g<0>]", flow.rate), "non_negative": False}
        elements.append(
            {"type": "FLOW", "name": flow.name, "from": flow.source, "to": flow.target, "behavior": behavior}
        )
        for name in sorted(set(NAME.findall(flow.rate)) - {flow.source, flow.target}):
            elements.append({"type": "LINK", "from": name, "to": flow.name})
    simulation = {"algorithm": "RK1", "time_start": 0, "time_length": model.length, "time_step": TIME_STEP}
    return json.dumps({"engine": "SIMULATION_PACKAGE", "simulation": simulation, "elements": elements})


def xmile(model: Model, last_only: bool) -> str:
    variables = [f'<aux name="{name}"><eqn>{value}</eqn></aux>' for name, value in model.parameters.items()]
    for name, (inflows, outflows) in model.connections().items():
        ends = [f"<inflow>{flow}</inflow>" for flow in inflows] + [f"<outflow>{flow}</outflow>" for flow in outflows]
        variables.append(f'<stock name="{name}"><eqn>{model.stocks[name]}</eqn>{"".join(ends)}</stock>')
    variables += [f'<flow name="{flow.name}"><eqn>{flow.rate}</eqn></flow>' for flow in model.flows]
    body = "\n".join(variables)
    return f"""<?xml version="1.0" encoding="utf-8"?>
<xmile version="1.0" xmlns="http://docs.oasis-open.org/xmile/ns/XMILE/v1.0" xmlns:isee="http://iseesystems.com/XMILE">
<header><name>benchmark</name><vendor>flowsim</vendor><product version="1">benchmarks</product></header>
<sim_specs method="Euler" time_units="years" isee:save_interval="{model.length if last_only else TIME_STEP}">
<start>0</start><stop>{model.length}</stop><dt>{TIME_STEP}</dt>
</sim_specs>
<model><variables>
{body}
</variables></model>
</xmile>
"""


def c_single_run(model: Model) -> str:
    """`run` fills one row for each step: the time, then every variable."""
    start = [f"double {name} = {value};" for name, value in (model.parameters | model.stocks).items()]
    record = [f"row[{column}] = {name};" for column, name in enumerate(model.variables, 1)]
    return f"""void run(double *restrict row) {{
{_lines(start)}
for (long step = 0; step <= {model.steps}; step++, row += {len(record) + 1}) {{
row[0] = step * {TIME_STEP};
{_lines(_rates(model) + record + _updates(model))}
}}
}}
"""


def c_ensemble(model: Model, parameter: str, kept: str) -> str:
    """`run` gives each thread blocks of runs, and steps a block together in vector registers."""
    stocks = model.stocks
    return f"""#define LANES 64
void run(long runs, const double *restrict values, double *restrict finals) {{
#pragma omp parallel for schedule(dynamic)
for (long first = 0; first < runs; first += LANES) {{
const long used = runs - first < LANES ? runs - first : LANES;
_Alignas(64) double {", ".join(f"{name}_of[LANES]" for name in [parameter, *stocks])};
for (int lane = 0; lane < LANES; lane++) {{
{parameter}_of[lane] = values[first + (lane < used ? lane : 0)];
{_lines([f"{name}_of[lane] = {value};" for name, value in stocks.items()])}
}}
for (long step = 0; step < {model.steps}; step++) {{
#pragma omp simd
for (int lane = 0; lane < LANES; lane++) {{
{_lines([f"double {name} = {name}_of[lane];" for name in [parameter, *stocks]])}
{_lines(_rates(model) + _updates(model))}
{_lines([f"{name}_of[lane] = {name};" for name in stocks])}
}}
}}
for (int lane = 0; lane < used; lane++) finals[first + lane] = {kept}_of[lane];
}}
}}
"""


def _rates(model: Model) -> list[str]:
    return [f"const double {flow.name} = {flow.rate};" for flow in model.flows]


def _updates(model: Model) -> list[str]:
    return [
        f"{stock} += {TIME_STEP} * ({' - '.join([' + '.join(inflows), *outflows])});"
        for stock, (inflows, outflows) in model.connections().items()
    ]


def _lines(lines: list[str]) -> str:
    return "\n".join(lines)
