# The adaptive loop, as make runs it inside a run's folder. ns-adapt enters that folder and sets the NS_ variables.
#
# How many levels there will be is not known beforehand. So one make does one level, and calls the next.

.SUFFIXES:
MAKEFLAGS += --no-builtin-rules --no-print-directory

# DONE lists the levels before this one.
LEVEL := level-$(if $(word 10,$(DONE)),,0)$(words $(DONE))
PREVIOUS := $(lastword $(DONE))

# ns-adapt keeps make's own complaints apart, and passes the user's standard error and output as descriptors 3 and 4.
# NS_LIMITS are today's max_levels and max_dofs, which may have changed since the earlier levels were made.
tool = "$$NS_BIN"/$1 $(NS_QUIET) 2>&3

# ---- the loop

.PHONY: loop FORCE
ifeq ($(dir $(NS_TARGET)),$(LEVEL)/)
loop: $(NS_TARGET)
else
loop: $(LEVEL)/marks.h5
	verdict=$$("$$NS_SHARE/close-level" $(LEVEL) $(words $(DONE)) 2>&3) || exit; \
	[ "$$verdict" != continue ] || exec $(MAKE) -f "$$NS_SHARE/loop.mk" DONE='$(DONE) $(LEVEL)' loop
endif

# ---- a level

# A launcher would swallow the standard input, which may be that of a loop around ns-adapt.
%/primal.h5: %/mesh.h5
	$(value NS_LAUNCH) $(call tool,ns-primal) $< -o $@ </dev/null

%/dual.h5: %/primal.h5
	$(value NS_LAUNCH) $(call tool,ns-dual) $< -o $@ </dev/null

%/estimate.h5: %/dual.h5
	$(value NS_LAUNCH) $(call tool,ns-estimate) $< -o $@ </dev/null

%/marks.h5: %/estimate.h5
	$(call tool,ns-mark) $< -o $@

ifneq ($(PREVIOUS),)
$(LEVEL)/mesh.h5: $(PREVIOUS)/marks.h5
	mkdir -p $(@D) && $(call tool,ns-refine) $(NS_LIMITS) $< -o $@
endif

# The tools write a file whole or not at all, so make is never to delete one. Histories that were dropped are not missed.
NAMES := mesh.h5 primal.h5 dual.h5 estimate.h5 marks.h5
FILES := $(addprefix $(LEVEL)/,$(NAMES))
$(FILES):
.PRECIOUS: $(FILES) report.html
ifneq ($(wildcard $(LEVEL)/dropped),)
.SECONDARY: $(LEVEL)/primal.h5 $(LEVEL)/dual.h5
endif

# ---- the start and the end

# OUTDATED is set when the case, its overrides or its geometry differ from those that `inputs` records. The old levels go
# only once the new mesh has been made.
level-00/mesh.h5: $(if $(OUTDATED),FORCE)
	cd -- "$$NS_START" && $(call tool,ns-mesh) --set-all "$$NS_SET" -o "$$NS_FOLDER/new-mesh.h5" -- "$$NS_CASE"
	rm -f inputs summary.tsv report.html level-[0-9]*/dropped $(foreach f,$(NAMES),level-[0-9]*/$f level-[0-9]*/$f.part* level-[0-9]*/$f.checkpoint*)
	rmdir level-[0-9]* 2>/dev/null; mkdir -p $(@D) && mv new-mesh.h5 $@ && echo "$$NS_INPUTS" >inputs
	[ "$$NS_SYNC" = no ] || sync inputs $(@D) . 2>/dev/null || true

report.html: summary.tsv
	$(call tool,ns-report) $(NS_LIMITS) . -o $@
