"""Put a build's questions to a person or a language model, and keep the answers."""
