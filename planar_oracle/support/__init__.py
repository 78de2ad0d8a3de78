"""What knows nothing of graphs: arrays, files, memory, threads and progress."""
