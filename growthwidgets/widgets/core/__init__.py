"""What every widget builds on: the state and its history, the panel, jobs and the theme."""
