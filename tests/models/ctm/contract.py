QUICK = ["monte_carlo=true"]
