"""Messages and questions

A run never waits for anyone. Messages go to standard error, and in Python they are `FlowsimWarning`s.
"""

from __future__ import annotations

from flowsim.equations.functions.arguments import Call
from flowsim.equations.functions.table import builtin
from flowsim.equations.remarks import remark
from flowsim.equations.values import Value, as_text


@builtin("Alert", "Console")
def alert(call: Call, message: Value) -> Value:
    """Shows the message with the time, and gives 1."""
    remark(f"at time {float(call.world.time):.12g} the model says: {as_text(message)}")
    return 1.0


@builtin("Print")
def print_(call: Call, first: Value, second: Value = None) -> Value:
    """Shows a value, or a label and a value, and gives the value."""
    alert(call, first if second is None else f"{as_text(first)}: {as_text(second)}")
    return first if second is None else second


@builtin("Prompt")
def prompt(question: Value, default: Value = None) -> Value:
    """Gives the default, or empty text without one, and says so."""
    answer = "" if default is None else default
    remark(f'the model asks "{as_text(question)}", and gets its default answer "{as_text(answer)}"')
    return answer


@builtin("Confirm")
def confirm(question: Value) -> Value:
    """Gives true, and says so."""
    remark(f'the model asks "{as_text(question)}", and gets the answer yes')
    return True


@builtin("Pause")
def pause() -> Value:
    """Does nothing, and gives 0: there are no sliders to wait for."""
    return 0.0
