"""From fitted fields to an index, by way of predictions over a grid."""
