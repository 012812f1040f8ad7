"""One layer: the course of leprosy and its control over a finished demographic history."""
