"""Reads {file, columns}, and prints pymannkendall's seasonal test of each site, from the EPA's CSV file alone.

`columns` gives each column's least and greatest valid value.
"""

import json
import sys

import pandas as pd
import pymannkendall as mk

request = json.load(sys.stdin)
samples = pd.read_csv(request["file"], dtype={"SITE_ID": str}, low_memory=False)
dates = pd.to_datetime(samples["DATE_SMP"], format="%m/%d/%Y %H:%M:%S")
samples = samples.assign(year=dates.dt.year, month=dates.dt.month)


def test(medians):
    """`medians` has a row for each year and a column for each month."""
    years = range(medians.index.min(), medians.index.max() + 1)
    result = mk.seasonal_test(medians.reindex(index=years, columns=range(1, 13)).to_numpy().ravel(), period=12)
    found = {"n": medians.count().sum(), "s": result.s, "tau": result.Tau, "z": result.z, "p": result.p, "slope": result.slope}
    return {name: float(value) for name, value in found.items()} | {"serial": serial_test(medians)}


def serial_test(medians):
    """pymannkendall's serial test drops each year that lacks a month, so it gives the years that it used too."""
    whole_years = medians.dropna().to_numpy()
    if len(whole_years) < 10 or whole_years.shape[1] < 2:
        return None
    result = mk.correlated_seasonal_test(whole_years.ravel(), period=whole_years.shape[1])
    return {"months": whole_years.T.tolist(), "s": float(result.s), "variance": float(result.var_s)}


results = {}
for column, (least, most) in request["columns"].items():
    values = samples[column.upper()]
    valid = samples[values.between(least, float("inf") if most is None else most)]
    medians = valid.groupby(["SITE_ID", "year", "month"])[column.upper()].median()
    by_site = {site: months.droplevel(0).unstack() for site, months in medians.groupby(level=0)}
    results[column] = {site: test(table) for site, table in by_site.items() if table.count().max() > 1}
json.dump(results, sys.stdout, allow_nan=False)
