"""Plans by dispatching rules, and the fallback for when they all deadlock."""
