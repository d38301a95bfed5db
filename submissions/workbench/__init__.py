"""An upload's findings together with its fixes and edits: their filters, their details and their API."""
