# Runs the adaptive loop from make.
#
#   make -f adapt.mk CASE=case.ini OUT=runs/name SET='adapt.tolerance=5e-4 time.scheme=rotational'
#   make -f adapt.mk CASE=case.ini OUT=runs/name runs/name/level-02/primal.h5
#
#   HISTORIES=drop   remove primal.h5 and dual.h5 of every level but the last
#   LAUNCH=srun      put a prefix before ns-primal, ns-dual and ns-estimate
#   REPORT=no        make no report.html
#
# The loop's rules are in loop.mk. Make cannot name files with blanks, so this file hands over to ns-adapt, which enters
# OUT and runs them there.

.SUFFIXES:
MAKEFLAGS += --no-builtin-rules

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
