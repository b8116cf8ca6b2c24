"""Each job and each piece on its own: its route, and where it is at each moment."""
