QUICK = ["strata.*.size=150"]
