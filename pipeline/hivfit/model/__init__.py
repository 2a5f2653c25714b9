"""Model files, their equations, equilibria and next-generation matrix."""
