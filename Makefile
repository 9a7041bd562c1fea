# make        build the tools into build/bin
# make deps   install the Debian packages that the build, the tests and the report need
# make run    solve the flap example to its tolerance
# make test   run the tests
# More targets: validate, bench, bench-scale, lint, clean.

VERSION := $(shell sed -n 's/.*NS_VERSION "\(.*\)"/\1/p' include/ns/options.h)
BUILD ?= build
CFLAGS ?= -O3 -g
PKG_CONFIG ?= pkg-config

PACKAGES := build-essential pkg-config libgmsh-dev libsuitesparse-dev libhdf5-dev libopenblas-dev libinih-dev \
            libmuparser-dev libcmocka-dev bats hdf5-tools gnuplot-nox

# Set with "=": `make deps run` must look for the libraries after it has installed them.
HDF5 = $(shell $(PKG_CONFIG) --exists hdf5-serial && echo hdf5-serial || echo hdf5)
SUITESPARSE_CFLAGS ?= -isystem /usr/include/suitesparse
LIBRARY_CFLAGS = $(SUITESPARSE_CFLAGS) $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --silence-errors --cflags $(HDF5)))
LIBRARIES = -lumfpack -lcholmod -lopenblas -linih -lmuparser $(shell $(PKG_CONFIG) --silence-errors --libs $(HDF5)) -lm

WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wno-psabi
LANGUAGE := -std=c11 -D_GNU_SOURCE -fopenmp -ffp-contract=fast -fno-math-errno -Iinclude
COMPILE = $(CC) $(LANGUAGE) $(LIBRARY_CFLAGS) $(CPPFLAGS) $(CFLAGS)
LINK = $(CC) -fopenmp -Wl,--as-needed $(CFLAGS) $(LDFLAGS)

OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard common/*/*.c))
TOOLS := $(patsubst tools/%.c,$(BUILD)/bin/%,$(wildcard tools/*.c))

.PHONY: all objects clean
.SECONDARY:
.DELETE_ON_ERROR:

all: $(TOOLS) $(BUILD)/bin/ns-adapt $(BUILD)/share/ns-adapt/adapt.mk

$(BUILD)/bin/ns-adapt: pipelines/ns-adapt include/ns/options.h
	@mkdir -p $(@D)
	@sed 's/@VERSION@/$(VERSION)/' $< >$@ && chmod +x $@

$(BUILD)/share/ns-adapt/adapt.mk: pipelines/adapt.mk
	@mkdir -p $(@D) && cp $< $@

objects: $(OBJECTS)

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(COMPILE) $(WARNINGS) -MMD -MP -c $< -o $@

$(BUILD)/libns.a: $(OBJECTS)
	@rm -f $@
	@$(AR) rcs $@ $^

$(BUILD)/bin/ns-mesh $(BUILD)/bin/ns-refine: GMSH := -lgmsh
$(BUILD)/bin/%: $(BUILD)/tools/%.o $(BUILD)/libns.a
	@mkdir -p $(@D)
	@echo "LD $@"
	@$(LINK) $^ $(GMSH) $(LIBRARIES) -o $@

clean:
	rm -rf $(BUILD)

-include $(wildcard $(BUILD)/*/*.d $(BUILD)/*/*/*.d)
