# make            build the tools into build/bin
# make deps       install the Debian packages that the build, the tests and the report need
# make deps-mpi   the same with PETSc and MPI, for running on many machines; the build then finds them by itself
# make run        solve the flap example to its tolerance
# make test       run the tests
# make install    copy everything under PREFIX (/usr/local) and DESTDIR; also uninstall, dist and clean
# Outside the tests, because they take long: validate, audit, studies, bench, bench-whole, bench-scale, bench-ranks, fuzz.

VERSION := $(shell sed -n 's/.*NS_VERSION "\(.*\)"/\1/p' include/ns/base/options.h)
BUILD ?= build
PREFIX ?= /usr/local
CFLAGS ?= -O3 -g
PKG_CONFIG ?= pkg-config
SUITESPARSE_CFLAGS ?= -isystem /usr/include/suitesparse
BLAS ?= -lopenblas
# The cells that a kernel works on at once. Set it to 4 or 8 when building for other machines: 8 is slow without AVX-512.
LANES ?= $(if $(shell grep -m 1 -s avx512f /proc/cpuinfo),8,4)

PACKAGES := build-essential pkg-config libgmsh-dev libsuitesparse-dev libhdf5-dev libopenblas-dev libinih-dev \
            libmuparser-dev gnuplot-nox fonts-dejavu-core libcmocka-dev bats hdf5-tools gmsh time python3-h5py

MPI_PACKAGES := petsc-dev libhdf5-openmpi-dev libmetis-dev openmpi-bin

# The shell asks pkg-config when a recipe runs, since `make deps run` installs it after make has read this file.
hdf5 = $$($(PKG_CONFIG) --silence-errors $1 hdf5-serial || $(PKG_CONFIG) --silence-errors $1 hdf5)
INCLUDES = -Iinclude $(SUITESPARSE_CFLAGS) $$(echo $(call hdf5,--cflags) | sed 's/-I/-isystem /g') $(CPPFLAGS)
LIBRARIES = $(SHARED_SUITESPARSE) $(BLAS) -linih $(call hdf5,--libs) -lm
LANGUAGE := -std=c11 -D_GNU_SOURCE -DNS_LANE_COUNT=$(LANES) -fopenmp -ffp-contract=fast -fno-math-errno
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wno-psabi -Wno-pass-failed $(WERROR)
LINK = $(CC) -fopenmp -Wl,--as-needed $(CFLAGS) $(LDFLAGS)

PETSC_SOURCES := $(wildcard common/linalg/petsc_*.c)
OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter-out $(PETSC_SOURCES),$(wildcard common/*/*.c)))
TOOLS := $(patsubst tools/%.c,%,$(wildcard tools/*.c)) ns-adapt
PIPELINE := adapt.mk loop.mk close-level
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))

.PHONY: all mpi deps deps-mpi run test validate audit studies bench bench-whole bench-scale bench-ranks fuzz install uninstall dist clean flags
.SECONDARY: $(TOOLS:%=$(BUILD)/tools/%.o) $(UNIT_TESTS:%=%.o) $(BUILD)/tests/unit/support.o
.DELETE_ON_ERROR:

all: $(TOOLS:%=$(BUILD)/bin/%) $(PIPELINE:%=$(BUILD)/share/ns-adapt/%) mpi

deps:
	@pipelines/install-packages $(PACKAGES)

deps-mpi:
	@pipelines/install-packages $(PACKAGES) $(MPI_PACKAGES)

run: all
	@$(BUILD)/bin/ns-adapt examples/flap/case.ini -o runs/flap \
	    --set-all 'time.scheme=coupled adapt.dual=enriched adapt.marking=planned history.max_size=20MB'

test: all $(UNIT_TESTS)
	@tests/run $(BUILD)

validate: all
	@tests/validate $(BUILD)

# SEED draws other cases.
audit: all
	@tests/audit/audit $(BUILD) $(if $(SEED),--seed '$(SEED)')

studies: all
	@$(MAKE) --no-print-directory -f pipelines/studies.mk BIN=$(BUILD)/bin

bench: all
	@tests/bench/steady $(BUILD)
	@tests/bench/bench $(BUILD)

bench-whole: all
	@tests/bench/whole $(BUILD)

bench-scale: all
	@tests/bench/scale $(BUILD)

bench-ranks: all
	@tests/bench/ranks $(BUILD)

fuzz:
	@tests/fuzz/run

# ---- building

# Names each missing library before the compiler stumbles over its header.
$(BUILD)/libraries-found: | $(filter deps deps-mpi,$(MAKECMDGOALS))
	@mkdir -p $(@D); missing=; \
	for need in Gmsh:gmshc.h:libgmsh-dev UMFPACK:umfpack.h:libsuitesparse-dev CHOLMOD:cholmod.h:libsuitesparse-dev \
	    HDF5:hdf5.h:libhdf5-dev inih:ini.h:libinih-dev; do \
	    set -- $$(echo $$need | tr : ' '); \
	    printf '#include <stddef.h>\n#include <%s>\n' $$2 | $(CC) $(INCLUDES) -E - >/dev/null 2>&1 || \
	        missing="$$missing $$1 ($$2, in Debian's $$3);"; \
	done; \
	echo 'int main(void) { return 0; }' | $(CC) $(LDFLAGS) -x c - $(BLAS) -o $@ 2>/dev/null || \
	    missing="$$missing OpenBLAS ($(BLAS), in Debian's libopenblas-dev);"; \
	[ -z "$$missing" ] || { echo "missing:$$missing install them, on Debian with: make deps" >&2; exit 1; }

# Objects for different numbers of lanes do not fit together.
$(BUILD)/lanes-$(LANES):
	@mkdir -p $(@D) && rm -f $(@D)/lanes-* && touch $@

# Tests may include a layer's own headers too, as "LAYER/NAME.h".
$(BUILD)/tests/%.o: WARNINGS := -Wall -Wno-psabi
$(BUILD)/tests/%.o: INCLUDES += -iquote common
$(BUILD)/%.o: %.c $(BUILD)/lanes-$(LANES) | $(BUILD)/libraries-found
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(CC) $(LANGUAGE) $(INCLUDES) $(CFLAGS) $(WARNINGS) -MMD -MP -c $< -o $@

$(BUILD)/libns.a: $(OBJECTS)
	@rm -f $@
	@$(AR) rcs $@ $^

# Loading Gmsh takes a noticeable time, so only the tools that need it link it.
$(BUILD)/bin/ns-mesh $(BUILD)/tests/unit/test_shapes: GMSH := -lgmsh

# The shared HDF5 and SuiteSparse load some thirty more libraries, which takes longer than a small level's work. So the tools
# of the loop take from the static archives whatever links. STATIC=no keeps the shared ones, which get the system's updates.
SHARED_SUITESPARSE := -lumfpack -lcholmod
STATIC_SUITESPARSE := -Wl,-Bstatic -lumfpack -lcholmod -lamd -lcamd -lcolamd -lccolamd -lsuitesparseconfig -Wl,-Bdynamic
$(BUILD)/quick-libraries: $(BUILD)/tools/ns-dual.o $(BUILD)/libns.a
	@hdf5=$$(echo $(call hdf5,--libs)); \
	links() { $(LINK) $^ $$1 $(BLAS) -linih $$2 -lm -o $@.probe 2>/dev/null; }; \
	sparse='$(SHARED_SUITESPARSE)'; \
	if [ '$(STATIC)' != no ]; then \
	    for metis in -lmetis -l:libmetis.so.5; do links "$(STATIC_SUITESPARSE) $$metis" "$$hdf5" && sparse="$(STATIC_SUITESPARSE) $$metis" && break; done; \
	    links "$$sparse" "-Wl,-Bstatic $$hdf5 -Wl,-Bdynamic -lsz -lz" && hdf5="-Wl,-Bstatic $$hdf5 -Wl,-Bdynamic -lsz -lz"; \
	fi; \
	rm -f $@.probe; echo "$$sparse $(BLAS) -linih $$hdf5 -lm" >$@

$(BUILD)/bin/%: $(BUILD)/tools/%.o $(BUILD)/libns.a | $(BUILD)/quick-libraries
	@mkdir -p $(@D)
	@echo "LD $@"
	@$(LINK) $^ $(if $(GMSH),$(GMSH) $(LIBRARIES),$$(cat $(BUILD)/quick-libraries)) -o $@

$(BUILD)/bin/ns-adapt: pipelines/ns-adapt include/ns/base/options.h
	@mkdir -p $(@D)
	@sed 's/@VERSION@/$(VERSION)/' $< >$@ && chmod +x $@

$(BUILD)/share/ns-adapt/%: pipelines/%
	@mkdir -p $(@D) && cp $< $@

$(BUILD)/tests/unit/%: $(BUILD)/tests/unit/%.o $(BUILD)/tests/unit/support.o $(BUILD)/libns.a
	@$(LINK) $^ -lcmocka -lmuparser $(GMSH) $(LIBRARIES) -o $@

$(BUILD)/tests/fuzz/%: $(BUILD)/tests/fuzz/%.o $(BUILD)/libns.a
	@$(LINK) -fsanitize=fuzzer $^ $(LIBRARIES) -o $@

# ---- the tools for MPI

# A plain tool never loads MPI. Under a launcher it hands over to one of these, which are the same objects with PETSc's
# added. PETSc brings the parallel build of HDF5, so the layer that calls HDF5 is compiled again for that. MPI=no leaves
# them out, and MPI_MODULES names what pkg-config is asked for.
MPI_MODULES ?= petsc hdf5-mpi mpi-c
MPI_TOOLS := $(addprefix $(BUILD)/libexec/ns-adapt/,ns-primal ns-dual ns-estimate)
MPI_OBJECTS := $(patsubst %.c,$(BUILD)/mpi/%.o,$(PETSC_SOURCES) $(wildcard common/store/*.c))
MPI_INCLUDES = $$($(PKG_CONFIG) --silence-errors --cflags-only-I $(MPI_MODULES) | sed 's/\(^\| \)-I/ -isystem /g')
has_mpi = [ '$(MPI)' != no ] && $(PKG_CONFIG) --exists 'petsc >= 3.18' $(MPI_MODULES) && \
          echo '\#include <metis.h>' | $(CC) $(MPI_INCLUDES) $(CPPFLAGS) -E - >/dev/null 2>&1

# A second make looks for them, since `make deps-mpi all` installs them after the first has read this file.
mpi: $(BUILD)/libns.a $(TOOLS:%=$(BUILD)/bin/%)
	+@if $(has_mpi); then $(MAKE) -s --no-print-directory $(MPI_TOOLS); else rm -f $(MPI_TOOLS); fi

.SECONDARY: $(MPI_OBJECTS)
$(MPI_OBJECTS): $(BUILD)/mpi/%.o: %.c $(BUILD)/lanes-$(LANES)
	@mkdir -p $(@D)
	@echo "CC $< for MPI"
	@$(CC) $(LANGUAGE) $(MPI_INCLUDES) -Iinclude $(CPPFLAGS) $(CFLAGS) $(WARNINGS) -MMD -MP -c $< -o $@

$(MPI_TOOLS): $(BUILD)/libexec/ns-adapt/%: $(BUILD)/tools/%.o $(MPI_OBJECTS) $(BUILD)/libns.a
	@mkdir -p $(@D)
	@echo "LD $@"
	@$(LINK) $^ -lmetis $$($(PKG_CONFIG) --libs $(MPI_MODULES)) $(SHARED_SUITESPARSE) $(BLAS) -linih -ldl -lm -o $@

flags:
	@echo $(LANGUAGE) $(MPI_INCLUDES) $(INCLUDES) -iquote common

-include $(wildcard $(BUILD)/*/*.d $(BUILD)/*/*/*.d $(BUILD)/mpi/*/*/*.d)

# ---- installing

# Through the environment, so that blanks and quotes in the names do no harm.
install uninstall: export ROOT = $(DESTDIR)$(PREFIX)

install: all
	install -d "$$ROOT/bin" "$$ROOT/share/man/man1" "$$ROOT/share/ns-adapt" "$$ROOT/share/doc/ns-adapt/docs"
	install -m 755 $(TOOLS:%=$(BUILD)/bin/%) "$$ROOT/bin"
	for tool in $(MPI_TOOLS); do [ ! -e $$tool ] || install -D -m 755 -t "$$ROOT/libexec/ns-adapt" $$tool || exit; done
	for tool in $(TOOLS); do $(BUILD)/bin/$$tool --man >"$$ROOT/share/man/man1/$$tool.1" || exit; done
	install -m 644 pipelines/adapt.mk pipelines/loop.mk "$$ROOT/share/ns-adapt"
	install -m 755 pipelines/close-level "$$ROOT/share/ns-adapt"
	for file in $(wildcard examples/*/*.ini examples/*/*.geo); do install -D -m 644 $$file "$$ROOT/share/ns-adapt/$$file" || exit; done
	install -m 644 README.md "$$ROOT/share/doc/ns-adapt"
	install -m 644 $(wildcard docs/*.*) "$$ROOT/share/doc/ns-adapt/docs"

uninstall:
	for tool in $(TOOLS); do rm -f "$$ROOT/bin/$$tool" "$$ROOT/share/man/man1/$$tool.1"; done
	rm -f $(foreach tool,$(notdir $(MPI_TOOLS)),"$$ROOT/libexec/ns-adapt/$(tool)"); rmdir "$$ROOT/libexec/ns-adapt" 2>/dev/null || true
	cd "$$ROOT/share" || exit 0; \
	rm -f $(addprefix ns-adapt/,$(PIPELINE) $(wildcard examples/*/*.ini examples/*/*.geo)) $(addprefix doc/ns-adapt/,README.md $(wildcard docs/*.*)); \
	find ns-adapt doc/ns-adapt -depth -type d -empty -delete 2>/dev/null || true

dist:
	@mkdir -p $(BUILD)
	tar -czf $(BUILD)/ns-adapt-$(VERSION).tar.gz --sort=name --owner=0 --group=0 --transform 's,^,ns-adapt-$(VERSION)/,' \
	    Makefile README.md .ci .clang-format .clang-tidy common docs examples include pipelines tests tools

clean:
	rm -rf $(BUILD)
