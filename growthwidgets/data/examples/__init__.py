"""The bundled and the public examples, which `datasets` loads."""
