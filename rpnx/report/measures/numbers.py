"""Numbers with no more digits than are known."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from rpnx.ir.measures import DEFAULT_PRECISION, Estimate
from rpnx.verify.measuring.readings import Measurement

_EXTRA_DIGITS = 4
"""Beyond those of the precision, where they are known."""


def value_text(result: Measurement) -> str:
    if result.estimate is None:
        return result.verdict
    return "unknown, " * (result.value is None) + estimate_text(
        result.estimate, result.value is not None, result.precision
    )


def estimate_text(estimate: Estimate, is_value: bool, precision: float = DEFAULT_PRECISION) -> str:
    """A value is right to within one unit of its last digit. The ends of an interval are rounded outwards."""
    low, high, confidence, _ = estimate
    if low == math.inf:
        return "infinite"
    size = max((abs(end) for end in (low, high) if math.isfinite(end)), default=0.0)
    digits = round(-math.log10(precision)) + _EXTRA_DIGITS
    finest = math.floor(math.log10(size or 1)) - digits + 1
    if is_value and confidence is None:
        text = _rounded(estimate.value, max(finest, math.ceil(math.log10(high - low)) if high > low else finest))
        return text if low < high or "e" in text or "." not in text else text.rstrip("0").rstrip(".")
    place = max(finest, math.floor(math.log10(high - low)) - 1) if 0 < high - low < math.inf else finest
    ends = f"{_rounded(low, place, ROUND_FLOOR)} to {_rounded(high, place, ROUND_CEILING)}"
    if confidence is None:
        return f"from {ends}"
    interval = f"{confidence:.0%} confidence interval {ends}"
    return f"about {_rounded(estimate.value, place)} ({interval})" if is_value else interval


def _rounded(number: float, place: int, rounding: str = ROUND_HALF_EVEN) -> str:
    """To a multiple of 10 to the power `place`."""
    if math.isinf(number):
        return "-" * (number < 0) + "infinite"
    if not (rounded := Decimal(number).quantize(Decimal(1).scaleb(place), rounding)):
        return "0"
    return f"{rounded:e}" if place > 0 or rounded.adjusted() < -5 else f"{rounded:f}"
