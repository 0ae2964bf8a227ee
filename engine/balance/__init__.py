"""The heat balance of a boiler, from its settings and arrays of readings.

"The normative method" is Тепловой расчёт котлов (Нормативный метод), СПб.: НПО ЦКТИ, 1998, as Russian teaching texts
give it. Its own text was not at hand, so it is cited by subject. The symbols are in docs/method.md.
"""
