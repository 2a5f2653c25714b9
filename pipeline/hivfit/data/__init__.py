"""A user's file in, a tidy table out."""
