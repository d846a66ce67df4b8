"""Continuous-time Markov chains, solved by SciPy. Every number comes with bounds that are checked afterwards."""
