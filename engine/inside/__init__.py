"""Inside the boiler: the furnace, the gas path and its heating surfaces.

"The normative method" is Тепловой расчёт котлов (Нормативный метод), СПб.: НПО ЦКТИ, 1998, as Russian teaching texts
give it. Its own text was not at hand, so it is cited by subject, and the worked examples are the teaching texts'.
[U] marks what no primary text has confirmed, and [C] a closed form from secondary sources that stands in for a chart.
t is in °C and T in K; every temperature that is passed or returned is in °C. A unit of fuel is a kg, or an Nm3 of gas.
"""
