"""From premiums and claims to charges, results, ratios and the watchlist."""
