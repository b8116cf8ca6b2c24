"""Master control for vehicles that speak VDA 5050 2.0, 2.1 or 3.0."""
