"""Evolutionary searches on DEAP. Nothing here knows about energy."""
