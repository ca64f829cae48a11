AC_PREREQ([2.69])
AC_INIT([moltwave], [1.0.0])
AC_CONFIG_SRCDIR([src/cli/main.c])
AC_CONFIG_AUX_DIR([.aux])
AC_CONFIG_MACRO_DIRS([.aux])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([foreign subdir-objects -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
LT_INIT([disable-static pic-only])

dnl MW_MISSING(what, Debian package)
m4_define([MW_MISSING], [AC_MSG_ERROR([$1 was not found; on Debian or Ubuntu, install $2])])

m4_ifndef([PKG_PROG_PKG_CONFIG], [m4_fatal([pkg.m4 was not found; install pkg-config])])
PKG_PROG_PKG_CONFIG
AS_IF([test -z "$PKG_CONFIG"], [MW_MISSING([pkg-config], [pkg-config])])

AC_OPENMP
AS_IF([test "x$ac_cv_prog_c_openmp" = xunsupported || test "x$enable_openmp" = xno],
      [MW_MISSING([A compiler with OpenMP], [gcc (or libomp-dev for clang)])])
AC_SEARCH_LIBS([jn], [m])
AC_SEARCH_LIBS([dlsym], [dl])
AC_SEARCH_LIBS([pthread_mutex_lock], [pthread])

PKG_CHECK_MODULES([LIBCONFIG], [libconfig], [], [MW_MISSING([libconfig], [libconfig-dev])])
PKG_CHECK_MODULES([MUPARSER], [muparser], [], [MW_MISSING([muparser], [libmuparser-dev])])
PKG_CHECK_MODULES([SNDFILE], [sndfile], [], [MW_MISSING([libsndfile], [libsndfile1-dev])])
PKG_CHECK_MODULES([ARPACK], [arpack], [], [MW_MISSING([ARPACK], [libarpack2-dev])])
PKG_CHECK_MODULES([CAIRO], [cairo], [], [MW_MISSING([cairo], [libcairo2-dev])])
AC_CHECK_LIB([gif], [EGifOpen], [AC_SUBST([GIF_LIBS], [-lgif])], [MW_MISSING([giflib], [libgif-dev])])
dnl Plain hdf5 turns into the MPI build once that is installed.
PKG_CHECK_MODULES([HDF5], [hdf5-serial], [],
  [PKG_CHECK_MODULES([HDF5], [hdf5], [], [MW_MISSING([HDF5], [libhdf5-dev])])])
HDF5_LIBS="$HDF5_LIBS -lhdf5_hl"

AC_ARG_VAR([SUITESPARSE_CFLAGS], [compiler flags that find cholmod.h and klu.h])
: "${SUITESPARSE_CFLAGS=-isystem /usr/include/suitesparse}"
mw_cppflags=$CPPFLAGS
CPPFLAGS="$CPPFLAGS $SUITESPARSE_CFLAGS"
AC_CHECK_HEADERS([cholmod.h klu.h], [], [MW_MISSING([SuiteSparse], [libsuitesparse-dev])])
CPPFLAGS=$mw_cppflags
AC_CHECK_LIB([cholmod], [cholmod_l_start], [:], [MW_MISSING([CHOLMOD], [libsuitesparse-dev])])
AC_SUBST([SUITESPARSE_LIBS], ["-lcholmod -lklu"])

AC_ARG_WITH([harminv],
  [AS_HELP_STRING([--without-harminv], [leave out `moltwave modes', and with it the GPL libraries])])
mw_harminv=no
AS_IF([test "x$with_harminv" != xno],
  [PKG_CHECK_MODULES([HARMINV], [harminv fftw3],
    [mw_harminv=yes
     HARMINV_LIBS=`$PKG_CONFIG --libs-only-L harminv fftw3`" -lharminv -lfftw3"
     AC_DEFINE([HAVE_HARMINV], [1], [Harminv is available.])],
    [AS_IF([test "x$with_harminv" = xyes], [MW_MISSING([Harminv or FFTW], [libharminv-dev and libfftw3-dev])])
     AC_MSG_WARN([Harminv or FFTW was not found, so `moltwave modes' is left out; install libharminv-dev and libfftw3-dev])])])

AC_ARG_WITH([mpi], [AS_HELP_STRING([--with-mpi], [run across MPI ranks])], [], [with_mpi=no])
AS_IF([test "x$with_mpi" != xno],
  [AC_MSG_CHECKING([whether $CC links MPI by itself])
   AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <mpi.h>]], [[return MPI_Finalize();]])],
     [mw_wrapper=yes], [mw_wrapper=no])
   AC_MSG_RESULT([$mw_wrapper])
   AS_IF([test $mw_wrapper = no],
     [PKG_CHECK_MODULES([MPI], [ompi-c], [],
       [PKG_CHECK_MODULES([MPI], [mpi-c], [],
         [MW_MISSING([MPI], [libopenmpi-dev; elsewhere, set CC=mpicc])])])])
   AC_DEFINE([HAVE_MPI], [1], [MPI is available.])])

PKG_CHECK_MODULES([CMOCKA], [cmocka], [mw_cmocka=yes],
  [mw_cmocka=no
   AC_MSG_WARN([cmocka was not found, so `make check' has no tests; install libcmocka-dev])])
AM_CONDITIONAL([HAVE_CMOCKA], [test $mw_cmocka = yes])

dnl MW_INSTRUCTIONS(name, flags, a macro that they define)
AC_DEFUN([MW_INSTRUCTIONS],
  [AC_MSG_CHECKING([whether the compiler can build $1 kernels])
   mw_cflags=$CFLAGS
   CFLAGS="$CFLAGS $2"
   AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[#include <immintrin.h>]], [[return !$3;]])],
     [mw_found=yes
      AC_DEFINE([HAVE_$1], [1], [The $1 kernels are built.])], [mw_found=no])
   CFLAGS=$mw_cflags
   AC_MSG_RESULT([$mw_found])
   AC_SUBST([$1_CFLAGS], ["$2"])
   AM_CONDITIONAL([HAVE_$1], [test $mw_found = yes])])
MW_INSTRUCTIONS([AVX2], [-mavx2 -mfma], [__AVX2__])
MW_INSTRUCTIONS([AVX512], [-mavx512f], [__AVX512F__])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
WARNING_CFLAGS="-Wall -Wextra -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes -Wno-missing-field-initializers"
AS_IF([test "x$enable_werror" = xyes], [WARNING_CFLAGS="$WARNING_CFLAGS -Werror"])
AC_SUBST([WARNING_CFLAGS])

AC_CONFIG_FILES([Makefile moltwave.pc:src/library/moltwave.pc.in])
AC_OUTPUT
AC_MSG_NOTICE([modes (Harminv): $mw_harminv; MPI: $with_mpi])
