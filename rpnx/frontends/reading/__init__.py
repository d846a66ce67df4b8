"""Users' files as text, XML elements and YAML nodes, each with its location, and within limits."""
