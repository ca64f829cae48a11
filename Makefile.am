ACLOCAL_AMFLAGS = -I .aux
AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/src $(LIBCONFIG_CFLAGS) $(MUPARSER_CFLAGS) $(HDF5_CFLAGS) \
	$(SUITESPARSE_CFLAGS) $(ARPACK_CFLAGS) $(SNDFILE_CFLAGS) $(CAIRO_CFLAGS) $(HARMINV_CFLAGS) $(MPI_CFLAGS) $(CMOCKA_CFLAGS)
AM_CFLAGS = -std=c11 -ffp-contract=off -fno-math-errno -fno-semantic-interposition $(OPENMP_CFLAGS) \
	$(WARNING_CFLAGS)
CLEANFILES =

SCENARIOS = configs/auditorium.cfg configs/filter.cfg configs/tesla.cfg \
	configs/muffler.cfg configs/radar.cfg configs/transducer.cfg \
	configs/bessel.cfg configs/bessel_neumann.cfg configs/bessel_quarter.cfg \
	configs/cavity.cfg configs/grating.cfg configs/helmholtz.cfg configs/lens.cfg \
	configs/pillbox.cfg configs/point_sources.cfg configs/pulse_1d.cfg configs/reference.cfg \
	configs/room.cfg configs/scattering.cfg configs/slit.cfg configs/ultrasound.cfg \
	configs/waveguide.cfg

include src/Makefile.inc
include tests/Makefile.inc

bin_SCRIPTS = moltwave-refine moltwave-sweep
CLEANFILES += $(bin_SCRIPTS)
moltwave-refine: scripts/refine.sh
	$(AM_V_GEN)cp $(srcdir)/scripts/refine.sh $@ && chmod 755 $@
moltwave-sweep: scripts/sweep.sh
	$(AM_V_GEN)cp $(srcdir)/scripts/sweep.sh $@ && chmod 755 $@

completiondir = $(datadir)/bash-completion/completions
install-data-local:
	$(MKDIR_P) "$(DESTDIR)$(completiondir)"
	$(INSTALL_DATA) $(srcdir)/scripts/moltwave.bash "$(DESTDIR)$(completiondir)/moltwave"
uninstall-local:
	rm -f "$(DESTDIR)$(completiondir)/moltwave"

dist_man_MANS = man/moltwave.1 man/moltwave-refine.1 man/moltwave-sweep.1 man/moltwave.3 man/moltwave.cfg.5
examplesdir = $(docdir)/examples
dist_examples_DATA = $(SCENARIOS) src/library/particles.c
nobase_dist_doc_DATA = README.md LICENSE docs/accuracy.md docs/architecture.md docs/cavities.md docs/clusters.md \
	docs/features.md docs/method.md docs/paper.md docs/performance.md docs/recipes.md docs/results.md docs/studies.md \
	docs/tutorial.md docs/beam.png docs/cavity.png docs/error-time.png docs/radar.png docs/tesla.png
EXTRA_DIST = scripts
