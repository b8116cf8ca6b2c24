"""How soon retakt answers, and what it takes to do so."""
