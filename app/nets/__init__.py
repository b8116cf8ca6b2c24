"""The commands for Petri nets and their searches."""
