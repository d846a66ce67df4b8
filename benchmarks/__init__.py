"""Measurements and long sweeps. Run each as `python -m benchmarks.NAME`; docs/results.md holds the results."""
