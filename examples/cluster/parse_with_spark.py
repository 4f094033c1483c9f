"""Parses a file of sentences with Spark, by piping each partition through cs-parse.

usage: spark-submit parse_with_spark.py REPRESENTATION SENTENCES OUTPUT_FOLDER [CS-PARSE FLAG...]

REPRESENTATION is from cs-extract, or a trained parser from span-train. It and the cs-parse on the
PATH are shipped to the executors, so the machines need only have the same platform. In the order
of their names, the part files of the output folder hold what a single run of cs-parse prints.
"""

import os
import shlex
import shutil
import sys

from pyspark import SparkContext


def main(representation, sentences, output, *flags):
    parser = shutil.which("cs-parse") or sys.exit("cs-parse is not on the PATH")
    with SparkContext(appName="cs-parse") as spark:
        # These appear in the working directory of each executor.
        spark.addFile(parser)
        spark.addFile(representation)
        # Spark runs a task on each core, so a task gets one thread.
        command = ["./cs-parse", os.path.basename(representation), "--ids", "-j", "1", *flags]
        (
            spark.textFile(sentences, minPartitions=4 * spark.defaultParallelism)
            .zipWithIndex()
            .map(lambda line_and_index: f"{line_and_index[1] + 1}\t{line_and_index[0]}")
            .pipe(shlex.join(command), checkCode=True)
            .saveAsTextFile(output)
        )


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
