"""YAML with line numbers, expressions, and the error type."""
