"""Signing up and in, installer status, and a person's right to take away or erase their data."""
