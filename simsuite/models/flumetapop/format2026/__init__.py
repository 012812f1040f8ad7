"""The model of June 2026: ten compartments, vaccination and daily mobility."""
