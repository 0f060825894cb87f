"""Questions about many variants of a model. They are built on the operations of `api`."""
