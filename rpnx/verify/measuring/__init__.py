"""`measure`: numbers from a model with rates."""
