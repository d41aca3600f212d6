"""Build and maintenance scripts; not part of the wheel."""
