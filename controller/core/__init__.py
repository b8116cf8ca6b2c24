"""The net as arrays, its firing rule, and the one form of a plan that all searches share."""
