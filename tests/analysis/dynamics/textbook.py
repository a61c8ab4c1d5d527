"""Models typed as a textbook prints them. Each keyword is a stock, as (start, formula), or a variable."""

from tests.support import flow, model, stock, variable


def differential(length=20, dt=0.1, algorithm="RK4", non_negative=False, **names):
    elements = []
    for name, given in names.items():
        if isinstance(given, tuple):
            elements += [stock(name, given[0], non_negative=non_negative), flow(f"{name} change", given[1], None, name)]
        else:
            elements.append(variable(name, given))
    return model(*elements, algorithm=algorithm, length=length, dt=dt)


def difference(length=30, dt=1, **names):
    elements = (
        stock(name, given[0], _next=given[1]) if isinstance(given, tuple) else variable(name, given)
        for name, given in names.items()
    )
    return model(*elements, algorithm="_DISCRETE", length=length, dt=dt)


def epidemic(*more, contact=0.5, non_negative=False):
    """Kermack and McKendrick's, among 1,000 people who recover at the rate 0.1."""
    return model(
        *(stock(name, start, non_negative=non_negative) for name, start in {"S": 990, "I": 10, "R": 0}.items()),
        flow("Infection", "[Contact] * [S] * [I] / 1000", "S", "I", non_negative=non_negative),
        flow("Recovery", "0.1 * [I]", "I", "R", non_negative=non_negative),
        variable("Contact", contact),
        *more,
        algorithm="RK4",
        length=200,
        dt=0.5,
    )


def analyzed(subject, params=None, **options):
    """With no time limit to speak of, so that a busy machine gives the same answers."""
    return subject.analyze(params, time_limit=3600, **options)
