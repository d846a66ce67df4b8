"""One folder a checker or export format. Beside them are their contract, their registry and what they share."""
