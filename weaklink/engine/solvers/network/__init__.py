"""Networks: from the links that must connect the terminals to a diagram, without listing paths."""
