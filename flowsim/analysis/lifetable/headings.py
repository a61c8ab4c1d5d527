"""What a life table's column holds, going by its heading."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple


class Meaning(NamedTuple):
    role: str
    sure: bool  # a column that surely has a role is preferred to one that may have it
    qualifier: str = ""  # the heading's other words: "before" in "l(x) before"


# "living" is any of the first three: textbooks use S(x) and "survival" for each, so the numbers must decide.
SURVIVAL_ROLES = ("survivors", "living", "survivorship", "survival", "mortality")

_SYMBOLS = {"sx": "living", "nx": "survivors", "ax": "survivors", "lx": "survivorship", "gx": "survival"}
_SYMBOLS |= {"px": "survival", "qx": "mortality", "bx": "fecundity", "mx": "fecundity", "fx": "fecundity"}
_MARKUP = re.compile(r"</?\w+>|&nbsp;|\$")
_SUBSCRIPT = re.compile(r"(?<![^\W\d_])([a-z])(?: ?_? ?[(\[{] ?[xait] ?[)\]}]|[_.][xait]\.?(?![a-z])| x$)")
_NEXT_AGE = re.compile(r"(?:to|and) (?:age )?x ?\+ ?[1n]")
_DERIVED = re.compile(r"[*×·^]|x ?[+/]|\b(?:log|ln|exp|cumulative|expectancy|value|se|sd|ci)\b|[lse]x[.]?[mbf]x")
_PHRASES = {
    "survivorship": r"survivorship|(?:proportion|fraction|percent\w*) (?:of \w+ (?:cohort )?)?(?:surviving|alive)",
    "survival": r"(?:age specific|annual|per age) survival|survival (?:rate|probability)|probability of surviv\w+"
    r"|rate of survival",
    "mortality": r"(?:mortality|death) rate|mortality",
    "fecundity": r"fecundity|fertility|maternity|birth rate|(?:births|offspring|daughters|eggs|seeds) per \w+",
    "survivors": r"survivors|(?:number|no|n)(?: of \w+)? (?:alive|surviving|living)|census(?: size)?|cohort size|alive",
    "living": r"survival|surviving",
}
_LOOSE_PHRASES = {
    "fecundity": r"births?|offspring|daughters|reproduction",
    "survivors": r"^(?:number|count|individuals|number of individuals)$",
    "age": r"^(?:years?|time|months?|weeks?|days?|stage|class)$",
}
_HOW_FAR = {  # words that settle which survival is meant, whatever else the heading says
    "survival": r"\b(?:next|following|through|during) ",
    "survivorship": r"\bfrom birth\b|\bto (?:age|x|(?:the )?(?:start|beginning))\b",
}
_AGE = re.compile(r"(?:x|ages?|alter|edad|âge)(?: |$)")
_AGE_WORDS = re.compile(r"x|ages?|class|group|interval|in|of|at|start|y|yrs?|(?:year|month|week|day|hour)s?")
_UNSURE_SYMBOLS = ("fx", "ax")  # F(x) is often l(x)·m(x), and a(x) the part of an interval lived


@lru_cache(maxsize=4096)
def meaning(heading: str) -> Meaning | None:
    original = _MARKUP.sub("", unicodedata.normalize("NFKC", heading[:200])).strip("*` ").replace("ℓ", "l")
    text = _SUBSCRIPT.sub(r"\1x", original.lower().partition("=")[0].strip())
    text = _NEXT_AGE.sub("to next age", text)
    if _DERIVED.search(text):
        return None
    words = re.findall(r"[^\W_]+", text)
    phrase = " ".join(words)
    symbols = {word for word in words if re.fullmatch("[a-z]x", word)}
    if not symbols and (letter := re.fullmatch(r"([a-z])|.* \(([a-z])\)", text)):
        symbols = {f"{letter[1] or letter[2]}x"} & _SYMBOLS.keys()
    if symbols:
        symbol = symbols.pop()
        if symbols or symbol not in _SYMBOLS:
            return None
        if _SYMBOLS[symbol] == "fecundity" and re.search(r"\b(?:deaths?|mortality|total)\b", phrase):
            return None  # m(x) is also the demographer's death rate, and F(x) the whole cohort's offspring
        person_years = symbol == "lx" and bool(re.search(r"\bL[ _(]*x", original))
        qualifier = re.sub("|".join([rf"\b{symbol[0]}x?\b", *_PHRASES.values()]), "", phrase)
        return Meaning(_SYMBOLS[symbol], symbol not in _UNSURE_SYMBOLS and not person_years, qualifier.strip())
    for sure, phrases in ((True, _PHRASES), (False, _LOOSE_PHRASES)):
        for role, pattern in phrases.items():
            if found := re.search(rf"\b(?:{pattern})\b", phrase):
                if role == "fecundity" and "total" in words and not {"per", "rate"} & set(words):
                    return None
                if role in ("living", "survivorship", "survival"):
                    role = next((far for far, clue in _HOW_FAR.items() if re.search(clue, phrase)), role)
                return Meaning(role, sure, phrase.replace(found[0], "").strip())
        if _AGE.match(phrase) or ("age" in words and all(map(_AGE_WORDS.fullmatch, words))):
            return Meaning("age", all(map(_AGE_WORDS.fullmatch, words)))
    return None
