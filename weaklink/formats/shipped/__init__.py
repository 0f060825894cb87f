"""Files that come with the package: the models that `init` writes, and the JSON Schema."""
