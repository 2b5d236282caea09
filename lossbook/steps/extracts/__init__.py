"""Reading a month's extracts, and the rate tables that the settings name."""
