"""Text, tables and figures made from results. It computes no statistics."""
