"""What a corpus shows of itself without labels: which edits it makes, and which words it uses alike."""
