"""Guide paths from a VDMA LIF file."""
