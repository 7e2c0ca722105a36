"""What a report holds, and the HTML page that shows it."""
