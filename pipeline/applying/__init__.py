"""The job of `wordmend apply`: from its inputs to their copies."""
