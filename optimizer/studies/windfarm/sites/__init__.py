"""The three kinds of site, each of which is a `Farm`, and the readers of their files."""
