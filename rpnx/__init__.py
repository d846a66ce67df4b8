"""Model checking of reconfigurable Petri nets."""
