"""The methods of solving a system. `policy` alone chooses among them."""
