"""Sharing an experiment with an installer or by a read-only link, and the installer's desk."""
