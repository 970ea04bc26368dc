"""Scenario files: `reading` checks one, `judging` gives a played one its verdict, and `reports` shows it."""
