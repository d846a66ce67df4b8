"""Building the checkers' images, and running commands in them."""
