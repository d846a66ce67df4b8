"""Text to IR and back, with located errors."""
