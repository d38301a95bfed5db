"""What the engine is given for an upload, and the run that proves its fixes."""
