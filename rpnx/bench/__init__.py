"""Reproducible experiments."""
