"""Figures. Each is described first, and drawn only if its file is not there yet: matplotlib is slow."""
