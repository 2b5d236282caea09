"""Reading workbooks: xlsx, xlsb, xls and ods.

Calamine gives the cells' values. It gives a blank for an error and drops number formats, so each
format has a module that makes a `Survey` of the sheet first. `sheets` puts the two together.
"""
