# make -C examples parallel    parses with GNU parallel
# make -C examples spark       parses with two Spark executors on this machine; needs spark-submit
#
# Both compare their output with a single run's. GRAMMAR, LEXICON, SENTENCES and DATA choose the
# input, as for the benchmark. PARSER, a file from span-train, takes the place of GRAMMAR.

CLUSTER := $(OUT)/cluster

.PHONY: single-run parallel spark

single-run: $(TOOLS)
	mkdir -p $(CLUSTER)
ifdef PARSER
	cp -f $(PARSER) $(CLUSTER)/rep.bin
else
	mcfg-normalise $(GRAMMAR) $(LEXICON:%=--lexicon %) | cs-extract -o $(CLUSTER)/rep.bin
endif
	cs-parse $(CLUSTER)/rep.bin $(SENTENCES) -k 3 -o $(CLUSTER)/single

parallel: single-run
	PARALLEL='--block 4k' cluster/parse_with_parallel.sh $(CLUSTER)/rep.bin -k 3 \
	    < $(SENTENCES) > $(CLUSTER)/parallel
	cmp $(CLUSTER)/single $(CLUSTER)/parallel

spark: single-run
	rm -rf $(CLUSTER)/spark
	SPARK_LOCAL_IP=127.0.0.1 SPARK_LOCAL_HOSTNAME=127.0.0.1 spark-submit \
	    --master 'local-cluster[2,1,1024]' --conf spark.ui.enabled=false \
	    --conf spark.driver.host=127.0.0.1 --conf spark.log.level=WARN \
	    cluster/parse_with_spark.py $(CLUSTER)/rep.bin $(SENTENCES) $(CLUSTER)/spark -k 3
	cat $(CLUSTER)/spark/part-* | cmp $(CLUSTER)/single -
