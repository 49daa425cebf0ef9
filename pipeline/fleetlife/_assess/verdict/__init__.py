"""The evidence on an extension, and the verdict."""
