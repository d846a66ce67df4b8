"""LTL formulas as Büchi automata."""
