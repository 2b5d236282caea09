"""Claims incurred but not reported, on the chosen basis, and the actuary's adjustments."""
