"""Immutable nets, rules, formulas and traces, and the reference step function."""
