"""The model file, in YAML or JSON: its reader, its writer, its schema and its starters."""
