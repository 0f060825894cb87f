"""Many variants of one design: sweeps, samples, solving and optimising. No I/O and no SQL."""
