"""Cash flows over time (`money`) and choices under uncertainty (`risk`)."""
