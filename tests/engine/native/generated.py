"""Models made at random from everything that native code runs."""

from tests.support import flow, model_data, stock, variable

SCALAR_FORMS = [
    *(f"(%s {operator} %s)" for operator in "+-*+-*"),
    "(%s / (1 + Abs(%s)))",
    "(%s / %s)",
    "(%s mod 3)",
    "(-%s)",
    "(Abs(%s) ^ 0.7)",
    "Sin(%s)",
    "Exp(-Abs(%s))",
    "Sqrt(Abs(%s))",
    "Sqrt(%s + 3)",
    "Ln(1 + %s ^ 2)",
    "Round(%s)",
    "Max(%s, %s)",
    "Min(%s, %s, 2)",
    "IfThenElse(%s > %s, %s, %s)",
    "IfThenElse(%s > 0 and not (%s = 1), %s, 1)",
    "IfThenElse(%s > 1, Sqrt(%s), 0)",
    "Lookup(%s, {0, 1, 3}, {2, -1, 4})",
    "Step(2, %s)",
    "Pulse(1, %s, 0.5, 2)",
    "Ramp(1, 3, %s)",
    "clipped(%s, %s)",
    "tallied(%s)",
    "Fix(%s, 1.5)",
    "Fix(%s)",
    "{3, %s, %s}{1 + Floor(Abs(%s)) mod 3}",
    "RandNormal(%s, 0.1)",
    "RandPoisson(Min(Abs(%s), 40))",
    "RandBinomial(50, 1 / (1 + Abs(%s)))",
    "RandGamma(2, 0.1 + Min(Abs(%s), 5))",
]
GLOBALS = """
function clipped(value, most)
  if value > most then
    return most
  else if value < -5 then
    value <- -5
  end if
  return value * 0.5
end function
function tallied(value)
  total <- 0
  pair <- {1, 2}
  for turn from 1 to 3
    if value > turn then
      total <- total + turn
      pair{1} <- value
    end if
  end loop
  total + pair{1}
end function
"""


class Generator:
    """`v` in a form stands for a vector, `s` for a single value and `n` for the vectors' length."""

    def __init__(self, random):
        self.random = random
        self.length = random.choice([0, 0, 3, 33, 50, 64])
        self.scalars, self.vectors = [], []

    def scalar(self, depth):
        random, n = self.random, self.length
        if depth <= 0 or random.random() < 0.2:
            return random.choice([*(f"[{name}]" for name in self.scalars * 2), "Years()", "0.5", "2", "Rand()"])
        if self.scalars and random.random() < 0.12:
            past = [
                "Delay([%s], 1.25)",
                "Delay([%s], [P], 1)",
                "Delay([%s], 2, 0)",
                "Smooth([%s], 2)",
                "Delay3([%s], 6)",
            ]
            return random.choice(past) % random.choice(self.scalars)
        if self.vectors and random.random() < 0.3:
            vector = self.vector(depth - 1)
            picked = f"({vector}){{1 + Floor(Abs({self.scalar(0)})) mod {n}}}"
            return random.choice(
                [f"Mean({vector})", f"Max({vector})", f"Sum({vector}) / 50", f"({vector}){{2}}", picked]
            )
        form = random.choice(SCALAR_FORMS)
        return form % tuple(self.scalar(depth - 1) for _ in range(form.count("%s")))

    def vector(self, depth):
        random, n = self.random, self.length
        if depth <= 0 or random.random() < 0.2:
            literal = "{" + ", ".join(str(index % 7 / 4) for index in range(n)) + "}"
            return random.choice([*(f"[{name}]" for name in self.vectors * 3), f"((1:{n}) / {n})", literal])
        v, w, s = self.vector(depth - 1), self.vector(depth - 1), self.scalar(depth - 2)
        forms = [
            f"({v} + {w})",
            f"({v} * 0.3)",
            f"({v} * {s} - {w})",
            f"Max({v}, {s})",
            f"Sin({v})",
            f"Reverse({v})",
            f"Join({s}, ({v}){{1:{n - 1}}})",
            f"Join(({v}){{3:{n}}}, 0, {s})",
            f"Join(({v}){{1:2:{n}}}, ({w}){{2:2:{n}}})",
            f"IfThenElse({v} > 0.5, {w}, {s})",
            f"IfThenElse({s} > 1, {v}, {w})",
            f"Map({v}, clipped(x, {s}))",
            f"Map({v}, Mean({self.vector(0)} * x))",
            f"Map({v}, RandNormal(x, 0.1))",
            f"Repeat(IfThenElse(x = 1, {s}, ({self.vector(0)}){{x - 1}}), {n})",
            f"Repeat({v} * x, 2){{sum, *}}",
            f"Map({v}, {{x, 1}}){{*, 1}}",
        ]
        if self.vectors:
            forms += [f"Delay([{random.choice(self.vectors)}], 1.5)", f"Smooth([{random.choice(self.vectors)}], 3)"]
        return random.choice(forms)

    def model(self):
        random = self.random
        elements = [variable("P", random.choice([0.5, 1, 2])), variable("Q", 1.5)]
        self.scalars += ["P", "Q"]
        stocks = {"A": False, "B": False, **({"U": True, "V": True} if self.length else {})}
        for name, is_vector in stocks.items():
            extra = random.choice([{}, {}, {"non_negative": True}, {"_delay": 1.5}])
            elements.append(stock(name, self.vector(0) if is_vector else random.choice([3, "[Q] * 2"]), **extra))
        for name, is_vector in stocks.items():
            (self.vectors if is_vector else self.scalars).append(name)
        points = [[index / 3, index % 4] for index in range(random.choice([2, 5, 12, 17]))]
        lookup = {"input": "ELEMENT", "input_element": "A", "interpolation": random.choice(["NONE", "LINEAR"])}
        elements.append({"type": "CONVERTER", "name": "C", "behavior": {**lookup, "data": points}})
        self.scalars.append("C")
        for index in range(random.randint(1, 6)):
            is_vector = bool(self.length) and random.random() < 0.6
            name, equation = f"E{index}", self.vector(2) if is_vector else self.scalar(3)
            ends = random.sample([*(("U", "V") if is_vector else ("A", "B")), None], 2)
            if random.random() < 0.6:
                elements.append(flow(name, f"0.2 * {equation}", *ends, non_negative=random.random() < 0.3))
            else:
                elements.append(variable(name, equation))
            (self.vectors if is_vector else self.scalars).append(name)
        if random.random() < 0.15:
            elements.append(variable("End", f"IfThenElse({self.scalar(1)} > 3, Stop(), 0)"))
        algorithm = random.choice(["RK1", "RK4", "_DISCRETE"])
        return model_data(*elements, algorithm=algorithm, length=4, dt=random.choice([1, 0.5]), globals_=GLOBALS)
