"""From cells to demand points: headers, numbers, rows, dates and histories."""
