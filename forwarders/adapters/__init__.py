"""Released names that no live name can stand for as it is. Each only turns an old call into a new one."""
