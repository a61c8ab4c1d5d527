"""What the tests share: short ways to write a model and to call the program."""

import contextlib
import io
import sys
from dataclasses import dataclass

import flowsim
from flowsim.cli.main import main


@dataclass
class Outcome:
    status: int
    out: str
    err: str


def cli(*arguments):
    """Run the program in this process, as if its output were piped."""
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    status = 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as exit_:
            status = exit_.code or 0
        sys.stdout.flush()
    return Outcome(status, out.buffer.getvalue().decode(), err.getvalue())


def stock(name, initial=0, **behavior):
    return {"type": "STOCK", "name": name, "behavior": {"initial_value": initial, **behavior}}


def flow(name, value, source=None, target=None, **behavior):
    return {"type": "FLOW", "name": name, "from": source, "to": target, "behavior": {"value": value, **behavior}}


def variable(name, value, **behavior):
    return {"type": "VARIABLE", "name": name, "behavior": {"value": value, **behavior}}


def state(name, initial=False, **behavior):
    return {"type": "STATE", "name": name, "behavior": {"initial_value": initial, **behavior}}


def transition(name, source, target, value, trigger="TIMEOUT", **behavior):
    behavior |= {"trigger": trigger, "value": value}
    return {"type": "TRANSITION", "name": name, "from": source, "to": target, "behavior": behavior}


def action(name, equation, value, trigger="TIMEOUT", **behavior):
    return {"name": name, "behavior": {"trigger": trigger, "value": value, "action": equation, **behavior}}


def folder(name, elements, algorithm, dt):
    return {"name": name, "elements": elements, "solver": {"algorithm": algorithm, "time_step": dt}}


def model_data(*elements, algorithm="RK1", length=10, dt=1, start=0, globals_="", **root):
    simulation = {"algorithm": algorithm, "time_start": start, "time_length": length, "time_step": dt}
    if actions := [part for part in elements if "action" in part.get("behavior", ())]:
        root["_actions"], elements = actions, [part for part in elements if part not in actions]
    return {"simulation": simulation, "engine_settings": {"globals": globals_}, "elements": list(elements), **root}


def model(*elements, **settings):
    return flowsim.Model(model_data(*elements, **settings))
