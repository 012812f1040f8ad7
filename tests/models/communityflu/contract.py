QUICK = ["days=35"]
