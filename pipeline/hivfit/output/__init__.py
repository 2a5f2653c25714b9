"""The result folder, its plots and its report."""
