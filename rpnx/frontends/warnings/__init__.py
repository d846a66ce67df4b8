"""What is allowed in a model of any format, but worth a warning."""
