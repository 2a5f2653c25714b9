"""Code generation, the compiled batch solver, and its disk cache."""
