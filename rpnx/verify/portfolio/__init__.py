"""Choosing checkers, and running them side by side or as a race."""
