"""IR to guarded steps over bounded integers."""
