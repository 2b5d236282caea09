"""What this close takes from the previous one, and what has changed since."""
