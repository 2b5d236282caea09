"""Reading extracts and rate tables as lenders really send them."""
