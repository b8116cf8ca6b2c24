"""Planning offline from an earlier schedule."""
