# `make check` runs the unit tests. scripts/test.sh runs those and the rest.

if HAVE_CMOCKA
check_PROGRAMS = tests/unit/unit
TESTS = tests/unit/unit
tests_unit_unit_SOURCES = tests/unit/main.c tests/unit/unit.h tests/unit/line_solves.c tests/unit/base.c \
	tests/unit/operator.c tests/unit/programs.c
tests_unit_unit_LDADD = libcore.la $(CMOCKA_LIBS)
endif

EXTRA_PROGRAMS = tests/bench/stencil tests/fuzz/readers
tests_fuzz_readers_SOURCES = tests/fuzz/readers.c
tests_fuzz_readers_LDFLAGS = -Wc,-fsanitize=fuzzer
tests_fuzz_readers_LDADD = libcore.la
tests_bench_stencil_SOURCES = tests/bench/stencil.c
tests_bench_stencil_CFLAGS = $(AM_CFLAGS) -O3 -ffp-contract=fast
tests_bench_stencil_LDADD = libcore.la
CLEANFILES += $(EXTRA_PROGRAMS) error-time.png

# PARTS may name some of: travel answers resonances errors rates speed choices growth.
bench: moltwave tests/bench/stencil
	$(srcdir)/scripts/install-packages.sh test bench
	PYTHONDONTWRITEBYTECODE=1 MOLTWAVE_BUILD=.  \
		/usr/bin/python3 $(srcdir)/tests/bench/bench.py $(PARTS)
.PHONY: bench

dist-hook:
	cd $(srcdir) && cp -R --parents tests/*.py tests/*.c tests/pytest.ini tests/leaks.supp tests/bench/*.py tests/released \
		"$(abs_builddir)/$(distdir)"
