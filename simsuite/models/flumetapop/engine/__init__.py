"""The compiled parts that both formats share."""
