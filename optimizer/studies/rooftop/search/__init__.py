"""Finding the best design, and proving how near the optimum it is."""
