"""What all compiled code shares: how it is compiled, its tables, a heap and random numbers."""
