"""What the names, defaults and annotations of a factory's parameters say that they are for."""

from __future__ import annotations

import inspect
import re
import sys
from collections.abc import Callable
from inspect import Parameter

SEED = re.compile(r"(?i)\w*seed(_?val(ue)?)?|random_?state")
SHORT_SEEDS = "s", "sd", "_"
"""These say as much as `seed` does, but only in the second place."""

SIZE = re.compile(r"(?i)n|v|nv|size|order|count|capacity|\w*(vert|node)\w*|(max|num)_?[nv]?")
_SIZE_WORD = re.compile(r"(?i)n|num|.*(size|order|count|capacity|length|vert|node).*")
_OTHER_SIZE = re.compile(r"(?i)(n|num|max)_?(right|edges)")
"""A seed that was given for one of these would take all the memory."""

_INTEGER_TYPE = re.compile(r"(?i)\bint|any|object|hashable|seed")
_OTHER_TYPE = re.compile(r"(?i)\b(float|str|bool|list|tuple|dict|set|callable|literal)\b")
_CONSTANTS = tuple("bcdklmpt")
_COINS = re.compile(r"(?i)rng|rand|rnd|coin|entropy")
_OTHER_USE = re.compile(
    r"(?i)n|num|max|min|use|is|with|on|.*(base|eps|alpha|beta|gamma|delta|tau|factor"
    r"|ratio$|prob|thresh|limit|bound|cap$|capacity|budget|cutoff|horizon|size|count|depth|length"
    r"|width|degree|level|step|round|iter|walk|tries|period|interval|timeout|thread|worker|job"
    r"|edge|graph|adj|vert|node|right|weight|label|match|mode|method|algo|strategy|policy|kind"
    r"|variant|order|name|option|config|param|setting|verbos|debug|log|trace|stat(s|istic)|hook"
    r"|callback|observer|listener|recorder|file|path).*"
)
"""A word in the name of a parameter that shows it to be for something other than the seed."""

_BOUND = re.compile(r"(?i)max|limit|bound|cap|width")
"""Of those words, these may still name the number of vertices."""


def parameters_of(function: Callable[..., object], unwrap: bool = False) -> list[Parameter] | None:
    """The named parameters, or None if `*args` or compiled code hides the first two."""
    try:
        parameters = list(_signature(function, unwrap).parameters.values())
    except (TypeError, ValueError):
        return None
    if any(p.kind == p.VAR_POSITIONAL for p in parameters[:2]):
        return None
    return [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]


def _signature(function: Callable[..., object], unwrap: bool) -> inspect.Signature:
    if sys.version_info >= (3, 14):  # or it evaluates annotations, whose names may not exist
        import annotationlib

        text = annotationlib.Format.STRING
        return inspect.signature(function, follow_wrapped=unwrap, annotation_format=text)
    return inspect.signature(function, follow_wrapped=unwrap)


def required(parameters: list[Parameter] | None) -> list[Parameter]:
    return [p for p in parameters or () if p.default is p.empty]


def roles_of(parameters: list[Parameter]) -> dict[str, str]:
    """Which parameter gets `n`, and which `seed`. By unknown names, the first two may get them."""
    seeds = [p for p in parameters if SEED.fullmatch(p.name) and type(p.default) is not bool][:1]
    others = [p for p in parameters if p not in seeds]
    needed = required(others)
    sizes = [
        *filter(_may_be_size, needed[:1]),
        *(p for p in others if SIZE.fullmatch(p.name)),
        *(p for p in others[:1] if _is_open(p) and _may_be_size(p)),
    ][:1]
    if not seeds and sizes == parameters[:1] and len(needed) <= 2:
        seeds = [p for p in parameters[1:2] if p.kind != p.KEYWORD_ONLY and _may_be_seed(p)]
    return {**{p.name: "n" for p in sizes}, **{p.name: "seed" for p in seeds}}


def suggests_other_use(p: Parameter, size: str) -> bool:
    """Whether the name or the annotation speaks against a seed. `size` names the one before it."""
    if _has_other_type(p):
        return True
    if p.name in _CONSTANTS:  # as in (n, k), but not in (a, b)
        is_first_letters = p.default is p.empty and (size, p.name) == ("a", "b")
        return p.default not in (None, 0) and not is_first_letters
    return not _COINS.search(p.name) and any(map(_OTHER_USE.fullmatch, _words(p)))


def _may_be_size(p: Parameter) -> bool:
    if SIZE.fullmatch(p.name):
        return True
    if _has_other_type(p) or re.search("(?i)edge|degree|level", p.name):
        return False
    if any(map(_SIZE_WORD.fullmatch, _words(p))):
        return True
    if p.name in _CONSTANTS and p.default not in (p.empty, None, 0):
        return False
    return not any(_OTHER_USE.fullmatch(word) and not _BOUND.fullmatch(word) for word in _words(p))


def _may_be_seed(p: Parameter) -> bool:
    """A parameter that needs a value is judged later, by what is done with it."""
    if p.default is p.empty:
        return not _OTHER_SIZE.fullmatch(p.name)
    if p.annotation is not p.empty and not _INTEGER_TYPE.search(str(p.annotation)):
        return False
    return _is_open(p) and not suggests_other_use(p, "")


def _is_open(p: Parameter) -> bool:
    return p.default is None or type(p.default) is int


def _has_other_type(p: Parameter) -> bool:
    annotation = "" if p.annotation is p.empty else str(p.annotation)
    return bool(_OTHER_TYPE.search(annotation)) and not _INTEGER_TYPE.search(annotation)


def _words(p: Parameter) -> list[str]:
    return re.findall("[A-Z]?[a-z]+|[A-Z]+", p.name)
