"""Questions about a tank that store nothing: the planner, the calculator, and `calc` by the API."""
