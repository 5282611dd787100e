"""Reads a Delta table with delta-rs, and prints its columns and the values of the named ones as JSON.

Usage: read_delta.py S3_ENDPOINT ACCESS_KEY TABLE_URI COLUMN...
"""

import json
import sys

import pyarrow as pa
from deltalake import DeltaTable, QueryBuilder


def main(endpoint: str, access_key: str, uri: str, *columns: str) -> None:
    options = {
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_ALLOW_HTTP": "true",
        "AWS_REGION": "us-east-1",
        "AWS_ACCESS_KEY_ID": access_key,
        "AWS_SECRET_ACCESS_KEY": "testing",
    }
    table = DeltaTable(uri, storage_options=options)
    # Every column is decoded, so that a fault in one that is not printed still shows.
    rows = pa.table(QueryBuilder().register("t", table).execute("SELECT * FROM t").read_all())
    values = [list(row.values()) for row in rows.select(columns).to_pylist()]
    json.dump({"columns": rows.column_names, "rows": values}, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
