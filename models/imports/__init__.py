"""Plants from the tables and layouts that users have."""
