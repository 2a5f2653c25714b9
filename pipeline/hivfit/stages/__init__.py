"""The pipeline's stages: each reads files, calls the other layers and writes files."""
