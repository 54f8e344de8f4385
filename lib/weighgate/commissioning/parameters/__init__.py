"""Reading and writing the rows of a family's table, and running its actions."""
