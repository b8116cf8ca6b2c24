"""A floor of single devices, which has no voice of its own and cannot follow a whole plan."""
