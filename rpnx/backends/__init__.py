"""One folder a checker or export format."""
