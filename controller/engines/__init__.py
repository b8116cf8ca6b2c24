"""The searches behind one face, and the portfolio that shares out the time among them."""
