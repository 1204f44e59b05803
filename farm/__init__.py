"""Sites, people and their roles, tanks, products and counterparties."""
