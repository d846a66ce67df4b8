"""rpnx's own work under limits: a function runs in a forked child, which its parent can measure and end."""
