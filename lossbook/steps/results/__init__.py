"""Performance and ratios, projected accounts, the bridge and the watchlist."""
