ACLOCAL_AMFLAGS = -I .aux
AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/src $(LIBCONFIG_CFLAGS) $(MUPARSER_CFLAGS) $(HDF5_CFLAGS) \
	$(SUITESPARSE_CFLAGS) $(GD_CFLAGS) $(HARMINV_CFLAGS) $(MPI_CFLAGS) $(CMOCKA_CFLAGS)
AM_CFLAGS = -std=c11 -ffp-contract=off -fno-math-errno -fno-semantic-interposition $(OPENMP_CFLAGS) \
	$(WARNING_CFLAGS)
CLEANFILES =

SCENARIOS = configs/cavity.cfg

include src/Makefile.inc
