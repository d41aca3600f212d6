"""Turning the chosen design into a result."""
