"""Choose the few words that are worth asking a person or a language model about."""
