"""One checker at work on one model, in a folder of its own and under the limits."""
