"""The process that reads untrusted files. It imports as little as it can, because every run starts one."""
