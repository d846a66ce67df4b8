"""Find and install tools; run a command under limits."""
