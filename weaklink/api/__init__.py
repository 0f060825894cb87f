"""The operations, as plain functions. `import weaklink` exposes them."""
