"""Lines that move no food, repeat other lines, or take food back."""
