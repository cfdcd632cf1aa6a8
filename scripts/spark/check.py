#!/usr/bin/env python3
"""Checks that Spark reads our files in several partitions and gets every line once.

Usage: scripts/loopback-only python3 scripts/spark/check.py [FOLDER]

Needs pyspark, Java and Go. Without FOLDER, main.go writes the files. With it,
each NAME.bz2 there is checked against NAME.txt. Exits with 1 if any differs.
"""

import collections
import os
import pathlib
import subprocess
import sys
import tempfile

from pyspark.sql import SparkSession, functions

# With the larger count, most ranges are smaller than a block.
SPLIT_COUNTS = (4, 61)


def start_spark(scratch):
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    os.environ["SPARK_LOCAL_HOSTNAME"] = "localhost"
    spark = (
        SparkSession.builder.master("local[2]")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.ui.enabled", "false")
        .config("spark.ui.showConsoleProgress", "false")
        .config("spark.sql.warehouse.dir", str(scratch / "warehouse"))
        .getOrCreate()
    )
    spark.sparkContext.setLogLevel("ERROR")
    return spark


def read_dataframe(spark, path, splits):
    """Returns the lines, and the number of partitions that had any."""
    spark.conf.set("spark.sql.files.maxPartitionBytes", path.stat().st_size // splits + 1)
    rows = spark.read.text(path.as_uri()).select("value", functions.spark_partition_id()).collect()
    return [line for line, _ in rows], len({partition for _, partition in rows})


def read_rdd(spark, path, splits):
    """Reads through Hadoop's older TextInputFormat, and counts empty partitions too."""
    lines = spark.sparkContext.textFile(path.as_uri(), splits)
    return lines.collect(), lines.getNumPartitions()


def check(spark, path):
    """Prints a row for each way to read path, and returns whether all were right."""
    want = collections.Counter(path.with_suffix(".txt").read_text(encoding="utf-8").splitlines())
    right = True
    for read in (read_dataframe, read_rdd):
        for splits in SPLIT_COUNTS:
            lines, partitions = read(spark, path, splits)
            got = collections.Counter(lines)
            lost, extra = (want - got).total(), (got - want).total()
            ok = lost == 0 and extra == 0 and partitions > 1
            right = right and ok
            print(
                f"{'ok  ' if ok else 'FAIL'} {path.name:26} {read.__name__:14} {splits:3} splits,"
                f" {partitions:3} partitions; {lost} lines lost, {extra} extra",
                flush=True,
            )
    return right


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = pathlib.Path(sys.argv[1] if len(sys.argv) > 1 else scratch).resolve()
        if len(sys.argv) == 1:
            subprocess.run(["go", "run", ".", folder], cwd=pathlib.Path(__file__).parent, check=True)
        paths = sorted(folder.glob("*.bz2"))
        if not paths:
            sys.exit(f"{folder} holds no .bz2 file")
        spark = start_spark(pathlib.Path(scratch))
        try:
            print("Spark", spark.version)
            results = [check(spark, path) for path in paths]
        finally:
            spark.stop()
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
