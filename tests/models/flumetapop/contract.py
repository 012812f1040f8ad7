QUICK = ["days=21"]
