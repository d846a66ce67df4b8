"""From answers about bounded models to verdicts about the model itself."""
