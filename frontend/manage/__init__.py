"""Where staff set up their region, and the administrator the installation."""
