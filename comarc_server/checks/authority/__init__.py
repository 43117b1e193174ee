"""The checks of authority records, and of the links that lead to them."""
