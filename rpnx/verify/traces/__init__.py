"""Runs on the reference step function: replayed, checked against a formula, shortened or simulated."""
