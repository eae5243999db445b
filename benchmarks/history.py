"""Fills a running demo's SQLite database to 100,000 runs by copying its sample history, then times searches and the dashboard.

Usage: DEMO_PASSWORD=... python3 benchmarks/history.py URL DATABASE_FILE. The demo is good for nothing else afterwards.
"""
import json
import math
import os
import sqlite3
import statistics
import sys
import time
import urllib.request

RUNS = 100_000
TABLES = ["Requests", "Instances", "Tasks", "Decisions", "TaskAudiences", "Grants"]
MADE_UNIQUE = {"Id", "RequestId", "InstanceId", "TaskId", "GrantId", "RenewsGrantId", "DuplicateKey", "ClaimedUsername", "Person"}
FOUR_HOURS_IN_TICKS = 4 * 3600 * 10_000_000
SEARCHES = ["", "person=priya", "approver=sponsor", "workflow=renewal&state=running", "resource=prod-read&status=approved", "sortBy=person"]
CALLS = {"auditor": [f"instances?{query}" for query in SEARCHES] + ["dashboard"], "sponsor": ["instances", "dashboard"]}


def copied(table, column):
    # The copies must give the sweep nothing to do.
    if (table, column) == ("Grants", "State"):
        return "'Ended'"
    if column == "RenewalDueAt":
        return "NULL"
    if column in MADE_UNIQUE:
        return f"\"{column}\" || '-' || n"
    return f'"{column}" - n * {FOUR_HOURS_IN_TICKS}' if column.endswith("At") else f'"{column}"'


def fill(file):
    db = sqlite3.connect(file, timeout=30)
    copies = math.ceil(RUNS / db.execute("SELECT count(*) FROM Instances").fetchone()[0]) - 1
    for table in TABLES if copies else []:
        values = ", ".join(copied(table, column[1]) for column in db.execute(f"PRAGMA table_info({table})"))
        db.execute(f"""INSERT INTO {table} WITH RECURSIVE copy(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copy WHERE n < {copies})
            SELECT {values} FROM {table}, copy""")
    db.commit()
    print(db.execute("SELECT count(*) FROM Instances").fetchone()[0], "runs; median of 5 calls after one to warm up")


def measure(url, username, paths):
    client = urllib.request.build_opener(urllib.request.HTTPCookieProcessor())
    body = json.dumps({"username": username, "password": os.environ["DEMO_PASSWORD"]}).encode()
    client.open(urllib.request.Request(f"{url}/api/auth/login", body, {"Content-Type": "application/json"}))
    for path in paths:
        times = []
        for _ in range(6):
            started = time.perf_counter()
            client.open(f"{url}/api/{path}").read()
            times.append(time.perf_counter() - started)
        print(f"{username:9}{path:48}{statistics.median(times[1:]) * 1000:6.0f} ms", flush=True)


fill(sys.argv[2])
for name, calls in CALLS.items():
    measure(sys.argv[1], name, calls)
