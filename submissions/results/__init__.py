"""What a check leaves behind: features, findings, their history, exceptions and verdicts."""
