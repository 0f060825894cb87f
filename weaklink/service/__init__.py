"""The HTTP service: it parses a request, has a worker call `api`, and renders the answer."""
