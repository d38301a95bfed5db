"""What `ng911qc benchmark NAME` runs. Each module but `bench` has `add_arguments(parser)` and `run(options)`."""
