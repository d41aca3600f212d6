"""The tables of a rooftop study file."""
