"""Pages for sending files and following their check."""
