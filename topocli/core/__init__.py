"""What every layer uses: errors, limits, typed values, array types and the compiler."""
