"""CSV files and workbooks: parts lists, and the columns that edge lists and life data share."""
