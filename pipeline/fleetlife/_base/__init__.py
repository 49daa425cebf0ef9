"""What the stages share: table definitions, the project folder, results and task running."""
