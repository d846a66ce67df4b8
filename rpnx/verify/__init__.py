"""Choose checkers, grow bounds, replay traces, compare verdicts."""
