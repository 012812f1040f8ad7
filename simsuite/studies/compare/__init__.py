"""Whether two results are the same: `values` asks it of every number, `statistical` of the model.

pairing -> contents -> matching -> cells        which files, tables, rows and values
findings, reasons, junit                        what differs, why, and for a CI server
"""
