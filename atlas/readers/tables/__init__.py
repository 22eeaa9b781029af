"""Anyone's table: finding it, its vocabulary and its layouts."""
