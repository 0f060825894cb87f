"""What a design is: components, structure and formulas. Immutable, with no I/O."""
