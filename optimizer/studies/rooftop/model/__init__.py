"""What a design produces, saves and costs."""
