"""Starting a project, and a study in it."""
