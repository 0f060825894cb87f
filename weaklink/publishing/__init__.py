"""The operations that make a picture or a page: `api` gives the numbers, `views` the form."""
