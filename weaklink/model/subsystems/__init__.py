"""Takes subsystems and libraries into a draft, which then is one flat model like any other."""
