# The adaptive loop.
#
#   make -f adapt.mk CASE=case.ini OUT=runs/name SET='adapt.tolerance=5e-4 time.scheme=rotational'
#   make -f adapt.mk CASE=case.ini OUT=runs/name runs/name/level-02/primal.h5
#
#   HISTORIES=drop   remove primal.h5 and dual.h5 of every level but the last
#   LAUNCH=srun      put a prefix before ns-primal, ns-dual and ns-estimate
#   REPORT=no        make no report.html
#
# How many levels there will be is not known beforehand, and make cannot name files with blanks. So the first half of
# this file hands over to ns-adapt, which enters OUT and asks the second half for one level after another.

.SUFFIXES:
MAKEFLAGS += --no-builtin-rules

ifndef NS_BIN # ---------------------------------------------------------------------------------------- from outside

# The user's text reaches the shell through the environment, unexpanded.
unexport CASE OUT SET LAUNCH
MAKEOVERRIDES :=
export NS_CASE := $(value CASE)
export NS_OUT := $(value OUT)
export NS_SET := $(value SET)
export NS_LAUNCH := $(value LAUNCH)
export NS_MAKEFILE := $(strip $(MAKEFILE_LIST))

ifeq ($(NS_CASE),)
$(error name a case, as in: make -f adapt.mk CASE=case.ini OUT=runs/name)
endif

# Beside this file lies a checkout's build/bin, or two folders up an installation's bin.
adapt = here=$$(dirname -- "$$NS_MAKEFILE"); PATH="$${BIN:+$$BIN:}$$here/../build/bin:$$here/../../bin:$$PATH"; \
	command -v ns-adapt >/dev/null || { echo 'adapt.mk: the tools are not built; run make first' >&2; exit 1; }; \
	ns-adapt $${NS_OUT:+-o "$$NS_OUT"} --set-all "$$NS_SET" --launch "$$NS_LAUNCH" \
	$(if $(filter drop,$(HISTORIES)),--drop-histories) $(if $(filter no,$(REPORT)),--no-report)

.PHONY: all FORCE
all:
	@$(adapt) -- "$$NS_CASE"

%summary.tsv: FORCE
	@$(adapt) -- "$$NS_CASE"

%report.html: FORCE
	@$(adapt) -- "$$NS_CASE"

%.h5: export NS_TARGET = $@
%.h5: FORCE
	@$(adapt) --target "$$NS_TARGET" -- "$$NS_CASE"

else # ------------------------------------------------------------------------------------------- inside the run's folder

# ns-adapt keeps make's own complaints apart, and passes the user's standard error as descriptor 3.
tool = "$$NS_BIN"/$1 $(NS_QUIET) 2>&3

# NS_OUTDATED is set when the case, its overrides or its geometry differ from those that `inputs` records. The old
# levels go only once the new mesh has been made.
level-00/mesh.h5: $(if $(NS_OUTDATED),FORCE)
	cd -- "$$NS_START" && $(call tool,ns-mesh) --set-all "$$NS_SET" -o "$$NS_FOLDER/new-mesh.h5" -- "$$NS_CASE"
	rm -f inputs summary.tsv report.html level-[0-9]*/dropped $(foreach f,mesh primal dual estimate marks,level-[0-9]*/$f.h5 level-[0-9]*/$f.h5.part* level-[0-9]*/$f.h5.checkpoint*)
	rmdir level-[0-9]* 2>/dev/null; mkdir -p $(@D) && mv new-mesh.h5 $@ && echo "$$NS_INPUTS" >inputs
	[ "$$NS_SYNC" = no ] || sync inputs $(@D) . 2>/dev/null || true

%/primal.h5: %/mesh.h5
	$(value NS_LAUNCH) $(call tool,ns-primal) $< -o $@

%/dual.h5: %/primal.h5
	$(value NS_LAUNCH) $(call tool,ns-dual) $< -o $@

%/estimate.h5: %/dual.h5
	$(value NS_LAUNCH) $(call tool,ns-estimate) $< -o $@

%/marks.h5: %/estimate.h5
	$(call tool,ns-mark) $< -o $@

# NS_LIMITS are today's max_levels and max_dofs, which may have changed since the earlier levels were made.
ifdef PREVIOUS
$(LEVEL)/mesh.h5: $(PREVIOUS)/marks.h5
	mkdir -p $(@D) && $(call tool,ns-refine) $(NS_LIMITS) $< -o $@
endif

report.html: summary.tsv
	$(call tool,ns-report) $(NS_LIMITS) . -o $@

# The tools write a file whole or not at all, so make is never to delete one. Histories that were dropped are not missed.
FILES := $(addprefix $(LEVEL)/,mesh.h5 primal.h5 dual.h5 estimate.h5 marks.h5)
$(FILES):
.PRECIOUS: $(FILES) report.html
ifneq ($(wildcard $(LEVEL)/dropped),)
.SECONDARY: $(LEVEL)/primal.h5 $(LEVEL)/dual.h5
endif

.PHONY: FORCE

endif
