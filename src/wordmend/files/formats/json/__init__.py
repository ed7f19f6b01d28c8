"""Read and write JSON Lines and JSON documents."""
