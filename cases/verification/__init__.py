"""Runs the verification cases and writes docs/verification.md."""
