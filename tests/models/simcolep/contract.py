QUICK = ["layers=2", "RunTime=980", "popsize.f1.c=800", "popsize.f2.N0=800", "popsize.f3.N0=2286"]
