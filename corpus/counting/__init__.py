"""From text to a vocabulary: the kernels, tables of counts, tasks and the cache."""
