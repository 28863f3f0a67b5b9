"""The pages of tables and their data dictionary."""
