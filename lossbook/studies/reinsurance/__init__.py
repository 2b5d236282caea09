"""Whether a partner needs reinsurance, and what each kind of treaty would do for it."""
