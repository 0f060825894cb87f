"""Binary decision diagrams of gates, built by the kernel or by pyeda."""
