"""`analyze`: the standard questions, for a model without any property."""
