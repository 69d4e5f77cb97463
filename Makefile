# make           the library and the command, in target/release
# make demo      solves a QAP relaxation from C, with and without quasi-Newton steps
# make test      every test; SUITES="tests/c ..." runs only those folders
# make install   honours PREFIX, DESTDIR, BINDIR, LIBDIR and INCLUDEDIR; so does make uninstall
# make dist      a binary archive and a Python wheel, in dist/; PLATFORMS=all adds ARM Linux and Windows
# make test-platforms   builds all of those, and runs the C tests on them under QEMU and Wine
# make header    regenerates include/qnipm.h, packaging/abi.txt and the raw layers of the bindings
# make options   regenerates docs/options.md
# make notices   regenerates packaging/THIRD-PARTY-NOTICES.txt

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DIST_DIR ?= dist
# Any of x86_64-linux, aarch64-linux and x86_64-windows, or all.
PLATFORMS ?= $(shell uname -m)-linux
CARGO ?= cargo
CFLAGS ?= -O2
OBJCOPY ?= objcopy
# Cargo's profile: release or dev.
PROFILE ?= release

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
SONAME := libqnipm.so.$(firstword $(subst ., ,$(VERSION)))
SYSTEM := $(if $(filter Darwin,$(shell uname -s)),macos,linux)
QNIPM_LIB_DIR := $(or $(CARGO_TARGET_DIR),target)/$(patsubst dev,debug,$(PROFILE))
BUILT := $(QNIPM_LIB_DIR)/.built
# The libraries as they are installed.
STAGE := $(QNIPM_LIB_DIR)/stage
# Leaves room in the library for the path that installing writes into it.
BUILD_FLAGS_macos := RUSTFLAGS="$$RUSTFLAGS -C link-arg=-Wl,-headerpad_max_install_names"
STAGED_linux := $(STAGE)/libqnipm.a $(STAGE)/libqnipm.so
STAGED_macos := $(STAGE)/libqnipm.dylib
SYSTEM_LIBS := -lpthread -ldl -lm

export PREFIX DESTDIR BINDIR LIBDIR INCLUDEDIR PROFILE VERSION SONAME STAGE SYSTEM SYSTEM_LIBS QNIPM_LIB_DIR

.PHONY: all demo test test-platforms staged install uninstall dist header options notices clean
.DELETE_ON_ERROR:

all: $(BUILT)

# A stamp, so that `make && sudo make install` needs no Cargo as root.
$(BUILT): Cargo.toml Cargo.lock $(shell find src)
	$(strip $(BUILD_FLAGS_$(SYSTEM)) $(CARGO)) build --locked --profile $(PROFILE)
	@touch $@

build/qap: examples-c/qap.c include/qnipm.h $(BUILT)
	@mkdir -p build
	$(CC) $(CFLAGS) -Iinclude $< -o $@ -L$(QNIPM_LIB_DIR) -Wl,-rpath,"$(abspath $(QNIPM_LIB_DIR))" -lqnipm -lm

demo: build/qap
	build/qap

test: $(BUILT)
	@scripts/run-suites.sh $(SUITES)

# One object in which only qnipm_* is global, so that nothing in it can clash with the host's
# symbols or with another Rust library.
$(STAGE)/qnipm.o: $(BUILT) include/qnipm.h
	@mkdir -p $(STAGE)
	$(LD) -r --force-group-allocation -o $@ \
	  $$(sed -n 's/^[a-z].*[ *]\(qnipm_[a-z0-9_]*\)(.*/--require-defined=\1/p' include/qnipm.h) \
	  $(QNIPM_LIB_DIR)/libqnipm.a
	$(OBJCOPY) --strip-debug -R .llvmbc -R .llvmcmd --wildcard --keep-global-symbol='qnipm_*' $@

$(STAGE)/libqnipm.a: $(STAGE)/qnipm.o
	$(AR) rcsD $@ $<

$(STAGE)/libqnipm.so: $(STAGE)/qnipm.o
	$(CC) -shared -o $@ $< -Wl,-soname,$(SONAME),--gc-sections,-z,defs,-z,relro,-z,now,-z,noexecstack \
	  $(LDFLAGS) $(SYSTEM_LIBS)

$(STAGE)/libqnipm.dylib: $(BUILT)
	@mkdir -p $(STAGE)
	cp $(QNIPM_LIB_DIR)/libqnipm.dylib $@

staged: $(STAGED_$(SYSTEM))

install: staged
	@scripts/install.sh install

uninstall:
	@scripts/install.sh uninstall

dist:
	@for platform in $(patsubst all,x86_64-linux aarch64-linux x86_64-windows,$(PLATFORMS)); do \
	  CARGO="$(CARGO)" scripts/dist.sh $$platform "$(DIST_DIR)" || exit; \
	done

test-platforms:
	$(MAKE) dist PLATFORMS=all
	tests/platforms/run.sh "$(DIST_DIR)"

header:
	@scripts/abi.sh update
	@python3 -B bindings/generate.py

options:
	QNIPM_UPDATE_DOCS=1 $(CARGO) test --locked --profile $(PROFILE) --test files the_options_page

notices:
	@python3 -B scripts/notices.py update

clean:
	rm -rf build dist
	$(CARGO) clean
