import math

import pytest

from rpnx import Estimate
from rpnx.report.measures.numbers import estimate_text


@pytest.mark.parametrize(
    ("estimate", "is_value", "text"),
    [
        (Estimate(0.30712461, 0.30712492), True, "0.307125"),
        (Estimate(2097.48733, 2097.48733 + 1e-11), True, "2097.487330"),
        (Estimate(0.25, 0.25), True, "0.25"),
        (Estimate(100, 100), True, "100"),
        (Estimate(0, 0), True, "0"),
        (Estimate(-1.2345678e-9, -1.2345671e-9), True, "-1.234567e-9"),
        (Estimate(123456700, 123456790), True, "1.234567e+8"),
        (Estimate(math.inf, math.inf), True, "infinite"),
        (Estimate(0.1234, 0.1789), False, "from 0.123 to 0.179"),
        (Estimate(26, math.inf), False, "from 26.00000000 to infinite"),
        (Estimate(2051.3, 2140.2, 0.99, 2095.7), True, "about 2096 (99% confidence interval 2051 to 2141)"),
    ],
)
def test_only_known_digits_are_printed(estimate, is_value, text):
    assert estimate_text(estimate, is_value) == text


@pytest.mark.parametrize("ends", [(26, math.inf), (-math.inf, math.inf), (-1e-9, 1e-9), (math.nan, 1), (1, 1.00001)])
def test_these_are_no_values(ends):
    assert not Estimate(*ends).meets(1e-6)
