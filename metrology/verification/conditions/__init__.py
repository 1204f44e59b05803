"""The conditions of verification. Each module has its facts, their tests and its rows; `table` joins the rows."""
