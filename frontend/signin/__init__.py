"""The sign-in routes. They have no namespace, because allauth finds them by bare name."""
