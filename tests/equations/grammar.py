"""Random equations that mostly make sense, for the property tests and the fuzzer. They read a probe's surroundings."""

import re
from random import Random

from flowsim.equations.functions import BUILTINS, METHODS

# For each kind of value: forms that stand alone, and forms in which $kind is filled in turn.
_FORMS = {
    "n": (
        "0 | 1 | 2 | 3 | 0.5 | 7.25 | (-2) | [t] | [wave] | [curve] | Years() | pi",
        "($n + $n) | ($n - $n) | $n * $n | $n / $n | $n ^ 2 | ($n mod 3) | (-$n) | Abs($n) | Round($n) | Sign($n)"
        " | Max($n, $n) | Min($n, $n, $n) | Sum($a) | Mean($a) | Median($a) | StdDev($a) | Product($v) | $a.Max()"
        " | $v{1} | $v{2} | $k.a | $k{'b'} | $m{1, 2} | $g.a.y | $g{sum, max} | $a.Length() | $v.IndexOf($n)"
        " | IfThenElse($b, $n, $n) | $s.Length() | Lookup($n, {0, 1, 4}, {$n, 2, $n}) | Unitless($q) | ($q / $q)"
        " | Step(1, $n) | Ramp(1, 2, $n) | Pulse(1, $n, 0.5) | Delay([t], 1, $n) | Fix($n, 1) | Smooth($n, 2)"
        " | PastMax([wave], 1) | Correlation($v, $v) | Magnitude($v) | RemoveUnits($q, 'feet') | CDFNormal($n)",
    ),
    "b": (
        "true | false | [t] > 2 | [wave] < 0",
        "($n < $n) | ($n >= $n) | ($n = $n) | ($b and $b) | ($b or $b) | (not ($b)) | ($b xor $b) | ($q > $q)"
        " | $v.Contains($n) | ($s = $s) | $s.Contains($s)",
    ),
    "v": (
        "{3, 1} | {2, 2} | [list] | (1:2)",
        "{$n, $n} | ($v + $v) | ($v * $n) | ($n - $v) | $v.Sort() | $v.Reverse() | $v.Map(x * $n) | $k.Values()"
        " | Repeat(x + $n, 2) | $m{*, 1} | $m{2, *} | $m{sum, *} | $m{*, mean} | Max($v, $n) | Min($v, $v) | Abs($v)"
        " | IfThenElse($v > $n, $v, $n) | IfThenElse($b, $v, $v) | $v{{2, 1}} | Join($n, $n) | Mean($v, $v)"
        " | Delay([list], 0.5) | Delay1($v, 2) | $v.Map(function(y) y + $n) | PastMean([list])",
    ),
    "k": (
        "{a: 1, b: 4} | {b: 2, a: 3} | [named]",
        "{a: $n, b: $n} | ($k + $k) | ($k * $n) | ($k * {a: $n, *: $n}) | ($k - $v) | $k.Map(x + key.Length())"
        " | $g{*, 'x'} | $g{*, sum} | Max($k, $k) | Min($k, $n) | $k.Sort() | $k.Reverse() | Collapse($g, $k)"
        " | IfThenElse($k > $n, $k, $k) | Repeat(x * $n, {'a', 'b'}) | Round($k) | Sum($k, $k) | Smooth($k, 2)"
        " | Delay([named], 1, $k) | Step(1, $k) | Fill($k, $n) | $k{{'b', 'a'}} | PastMin([named])",
    ),
    "m": ("{{1, 2}, {4, 3}}", "{$v, $v} | ($m * $n) | ($m + $m) | ($m * $v) | ($v - $m) | $m.Map(x * $n) | Abs($m)"),
    "g": (
        "{a: {x: 1, y: 2}, b: {x: 5, y: 3}}",
        "($g * $k) | ($k + $g) | ($g * {x: $n, y: $n}) | ($g - $g) | ($g / $n) | Max($g, $n) | $g.Map(x + $n)"
        " | IfThenElse($g > $n, $g, $n)",
    ),
    "a": (
        "{} | (1:40) | (5:-2:0)",
        "$v | $k | $m | $g | Join($v, $n, $v) | $v.Filter(x > $n) | $k.Filter(x < $n) | $v.Union($v) | $m.Flatten()"
        " | $v.Intersection($v) | $v.Difference($v) | $a.Unique() | ($a * $n) | PastValues([t]) | $v{$v > $n}",
    ),
    "q": (
        "{2 meters} | {3 feet} | [far]",
        "($q + $q) | ($q * $n) | Max($q, $q) | Abs($q) | Round($q) | Sqrt($q * $q) | IfThenElse($b, $q, $q)"
        " | Sum({$q, $q}) | Mean($q, $q) | Delay([far], 1) | {$n yards} | Min({$q, $q}) | Step(1, $q)",
    ),
    "s": ("'ab' | 'A' | [word]", "($s + $s) | ($s + Round($n)) | $s.UpperCase() | $k.Keys().Join($s) | $s.Range(1)"),
    "e": (
        "$n | $v | $k | $a | $s | $b | $g | '' + Round($q)",
        "u <- $n\nif $b then\nu <- u + $n\nelse if $b then\nu <- $n\nend if\nu"
        " | u <- 0\nfor i from 1 to 3\nu <- u + i * $n\nend loop\nu | u <- $v\nu{1} <- $n\nu"
        " | u <- 0\nfor i in $v + 0\nif i > $n then\nreturn i\nend if\nu <- u + i\nend loop\nu"
        " | u <- $n\nturns <- 0\nwhile u < 9 and turns < 4\nu <- u * 2\nturns <- turns + 1\nend loop\nu"
        " | f(y, z = 2) <- y * z + $n\nf($v) + f($n, $n) | u, w <- $v\nu - w | try\n$n / $v{$n}\ncatch why\n$n\nend try"
        " | p <- $k + 0\nu <- new p\nu.a <- $n\nu.a + u.b + p.a | u <- $k + 0\nw <- u\nw.a <- $n\nu",
    ),
}
_RULES = {kind: tuple(forms.split(" | ") for forms in pair) for kind, pair in _FORMS.items()}
_ODD = ["1e308", "1e-320", "(1/0)", "(0/0)", "(-1/0)", "1e15", "''", "{}", "{{}}", "{*: 1}", "Sum", "(function() 1)"]
_FUNCTIONS = sorted(BUILTINS)
_METHODS = sorted({name for methods in METHODS.values() for name in methods})


def equation(chance: Random, kind: str = "e", depth: int = 3, nonsense: float = 0.0) -> str:
    """`nonsense` is the share of places that get an odd value, a wrong kind, or any function with any arguments."""

    def part(kind: str) -> str:
        return equation(chance, kind, depth - 1, nonsense)

    if kind != "e" and chance.random() < nonsense:
        if depth <= 0 or chance.random() < 0.3:
            return chance.choice(_ODD)
        first, *rest = (part(chance.choice("nnnbvkmgaqs")) for _ in range(chance.randint(1, 4)))
        function = f"{chance.choice(_FUNCTIONS)}({', '.join([first, *rest])})"
        return chance.choice([first, function, function, f"({first}).{chance.choice(_METHODS)}({', '.join(rest)})"])
    simple, compound = _RULES[kind]
    forms = simple if depth <= 0 or chance.random() < (0.6 if kind == "e" else 0.25) else compound
    return re.sub(r"\$(\w)", lambda hole: part(hole[1]), chance.choice(forms))
