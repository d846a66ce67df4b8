"""The encoding on slot tables, in which the match is an input. docs/backends/nusmv.md has the design."""
