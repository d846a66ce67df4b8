"""Measurements as people read them."""

from __future__ import annotations

from decimal import Decimal

from rpnx.bench.records import Record
from rpnx.report.measures.numbers import estimate_text

MEBIBYTE = 2**20


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    return f"{value:,.0f}" if value >= 99.95 else f"{value:.{1 if value >= 9.995 else 2 if value >= 0.1 else 3}f}"


def count(states: int) -> str:
    return f"{states:,}" if states < 10**12 else f"{Decimal(states):.3e}".replace("+", "")


def value(record: Record) -> str:
    """Of a measure; empty for any other record."""
    return estimate_text(estimate, is_value=True) if (estimate := record.estimate()) else ""
