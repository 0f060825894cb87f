"""The measures of event trees: every sequence at once, and one outcome as a subject."""
