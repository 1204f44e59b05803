"""Measuring methods. Each is one `Method` in a module of its own, and `register` makes it known everywhere."""

from metrology.methods.gost8786 import GOST8786
from metrology.methods.method import Method
from metrology.methods.rmg86 import RMG86

__all__ = ["GOST8786", "METHODS", "RMG86", "Method", "citation", "method_for", "register"]

METHODS: dict[str, Method] = {}


def register(method: Method) -> None:
    METHODS[method.name] = method


def method_for(shape: str, product_group: str) -> Method:
    """The last registered that covers this tank and product; otherwise the first for the shape, used by analogy."""
    of_shape = [each for each in METHODS.values() if each.shape == shape]
    return next((each for each in reversed(of_shape) if each.product_group == product_group), of_shape[0])


def citation(method: Method, step: str) -> str:
    """Where this method gives a step's formula. If it does not, the standard that we took the formula from."""
    source = next(each for each in (method, RMG86, GOST8786) if step in each.clauses)
    return f"{source.title} {source.clauses[step]}"


register(RMG86)
register(GOST8786)
