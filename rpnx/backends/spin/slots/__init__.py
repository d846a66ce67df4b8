"""The Promela process on slot tables: it searches for matches in loops. docs/backends/spin.md says why it is right."""
