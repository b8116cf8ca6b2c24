"""What a coloured net is made of, and how it unfolds."""
