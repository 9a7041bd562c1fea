# The numerical studies of Selim, Logg and Larson's paper, and one beyond it. From the top of a checkout:
#
#   make -j2 studies                                              all of them, into runs/studies
#   make -f pipelines/studies.mk runs/studies/4-orders.svg       one
#
# Each study is a few runs, a table (N-name.tsv) and a plot (N-name.svg). An interrupted make goes on where it stopped.

BIN ?= build/bin
OUT ?= runs/studies
HELPERS := $(dir $(lastword $(MAKEFILE_LIST)))studies

export PATH := $(abspath $(BIN)):$(PATH)
# make -j fills the cores, so each tool keeps to one.
export OMP_NUM_THREADS := 1
SHELL := bash
.SHELLFLAGS := -o pipefail -ec
.DELETE_ON_ERROR:
.SECONDARY:
.SUFFIXES:

STUDIES := 1-refinement 2-fraction 3-loop 4-orders 5-cavity 7-cost

.PHONY: all
all: $(STUDIES:%=$(OUT)/%.svg) $(OUT)/4-fitted.tsv $(OUT)/6-flap.html $(OUT)/6-cavity.html

$(OUT)/%.svg: $(OUT)/%.tsv $(HELPERS)/plots.gp
	gnuplot -c $(HELPERS)/plots.gp $* $< >$@

# ---- A run is a folder whose name starts with its example. SET overrides the example's case.

case = examples/$(firstword $(subst -, ,$*))/case.ini
exact = $(shell sed -n 's/^; Reference: //p' $(case))

# The paper's configuration: one cut for each marked cell, on the flap from its grid of squares of side 0.2.
PAPER := adapt.max_cuts=1
FLAP := $(PAPER) mesh.file=grid.geo

# Most studies go on to a size, whatever the estimate says, so that a run may end above its tolerance; it has failed
# only if it has no verdict. Level by level, ns-adapt does the work and the helper adds the true error and the time.
$(OUT)/%/levels.tsv:
	@mkdir -p $(@D)
	ns-adapt $(case) -o $(@D) --quiet --drop-histories --no-report --set-all '$(SET)' >$(@D)/result || \
	    grep -q 'above the tolerance' $(@D)/result
	$(HELPERS)/levels $(@D) $(exact) >$@

# A study's table is its runs' tables under one header.
join = awk 'FNR > 1 || NR == 1' $^ >$@
runs = $(patsubst %,$(OUT)/%/levels.tsv,$1)

# ---- 1. The flap with k = 0.005: three kinds of refinement.

FIXED := $(FLAP) time.adaptive=no adapt.tolerance=1e-9
$(OUT)/flap-bisection/%: SET = $(FIXED) adapt.max_dofs=80000
$(OUT)/flap-regular/%: SET = $(FIXED) adapt.max_dofs=80000 adapt.refinement=regular
$(OUT)/flap-uniform/%: SET = $(FIXED) adapt.max_dofs=250000 adapt.refinement=uniform

$(OUT)/1-refinement.tsv: $(call runs,flap-uniform flap-bisection flap-regular)
	$(join)

# ---- 2. The same with bisection, for five marking fractions.

FRACTIONS := 0.1 0.2 0.3 0.4 0.5
$(foreach f,$(FRACTIONS),$(eval $(OUT)/flap-$f/%: SET = $(FIXED) adapt.max_dofs=20000 adapt.fraction=$f))

$(OUT)/2-fraction.tsv: $(call runs,$(FRACTIONS:%=flap-%))
	$(join)

# ---- 3. The space-time loop to a tolerance of 1e-3 by regular cut: with the paper's rule for the steps, and with ours.

$(OUT)/flap-paper/%: SET = $(FLAP) adapt.refinement=regular time.control=paper adapt.max_dofs=130000
$(OUT)/flap-weighted/%: SET = $(FLAP) adapt.refinement=regular adapt.max_dofs=130000

$(OUT)/3-loop.tsv: $(call runs,flap-paper flap-weighted)
	for run in $(^D); do ns-info "$$(ls $$run/level-*/estimate.h5 | tail -n 1)" --series >$$run/series.tsv; done
	$(join)

# ---- 4. The parts of E on uniform meshes of size h = 1/n with fixed steps k. Each is one shell pipeline, named n_k.

GRID := $(foreach n,40 20 10 5,$(foreach k,0.00125 0.0025 0.005 0.01,$n_$k))

# A step that blows up on a fine mesh is a result too: it leaves no row.
$(OUT)/orders/%.tsv:
	@mkdir -p $(@D)
	ns-mesh examples/flap/case.ini --set mesh.file=grid.geo --set time.adaptive=no \
	    --set parameters.n=$(word 1,$(subst _, ,$*)) --set time.step=$(word 2,$(subst _, ,$*)) | \
	{ ns-primal | ns-dual | ns-estimate | ns-info - E_h E_k E_c_mom E_c_con; } 2>$@.log | \
	sed 's/^/$(subst _,\t,$*)\t/' >$@ || grep -q 'blew up' $@.log

$(OUT)/4-orders.tsv: $(GRID:%=$(OUT)/orders/%.tsv)
	{ printf 'n\tk\tE_h\tE_k\tE_c_mom\tE_c_con\n' && cat $^; } >$@

$(OUT)/4-fitted.tsv: $(OUT)/4-orders.tsv $(HELPERS)/orders.awk
	awk -f $(HELPERS)/orders.awk $< >$@

# ---- 5. The cavity with adaptive steps: three kinds of refinement.

$(OUT)/cavity-bisection/%: SET = $(PAPER)
$(OUT)/cavity-regular/%: SET = $(PAPER) adapt.refinement=regular
$(OUT)/cavity-uniform/%: SET = $(PAPER) adapt.refinement=uniform adapt.max_dofs=40000

$(OUT)/5-cavity.tsv: $(call runs,cavity-bisection cavity-regular cavity-uniform)
	$(join)

# ---- 6. Pictures of the flow, the dual and the adapted meshes.

$(OUT)/6-flap.html: $(call runs,flap-bisection)
	ns-report $(<D) -o $@

$(OUT)/6-cavity.html: $(call runs,cavity-regular)
	ns-report $(<D) -o $@

# ---- 7. True error against wall time: the paper's configuration beside our best.

BEST := time.scheme=rotational adapt.dual=enriched adapt.marking=dorfler
$(OUT)/flap-best/%: SET = $(BEST) adapt.fraction=0.7 adapt.tolerance=1e-4 time.step=0.02
$(OUT)/cavity-paper/%: SET = $(PAPER) adapt.refinement=regular time.control=paper adapt.max_dofs=40000
$(OUT)/cavity-best/%: SET = $(BEST) adapt.fraction=0.7 adapt.tolerance=2e-6 boundary.bottom.pressure=

$(OUT)/7-cost.tsv: $(call runs,flap-paper flap-best cavity-paper cavity-best)
	$(join)
