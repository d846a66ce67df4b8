"""Measures as text, JSON, CSV and plots."""
