"""The page that shows what a decision will do, and the pages on which one is taken back."""
