"""Read and write Parquet."""
