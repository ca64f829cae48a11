# The library and the program. Each folder includes only from those listed before it.

noinst_LTLIBRARIES = libcore.la libkernel_portable.la
libcore_la_SOURCES = \
	src/base/catalogue.c src/base/catalogue.h src/base/decode.c src/base/decode.h src/base/dense.c \
	src/base/dense.h src/base/field.c src/base/field.h src/base/instructions.c \
	src/base/instructions.h src/base/lock.c src/base/lock.h src/base/machine.c src/base/machine.h \
	src/base/quadrature.c src/base/quadrature.h src/base/scope.c src/base/scope.h src/base/team.c \
	src/base/team.h src/base/text.c src/base/text.h \
	src/geometry/bounds.c src/geometry/bounds.h src/geometry/cavity.c src/geometry/cavity.h \
	src/geometry/level_set.c src/geometry/level_set.h src/geometry/mesh.c src/geometry/mesh.h \
	src/geometry/model.c src/geometry/model.h src/geometry/polygon.c src/geometry/polygon.h \
	src/geometry/region.c src/geometry/region.h src/geometry/shape.c src/geometry/shape.h \
	src/geometry/volume.c src/geometry/volume.h \
	src/cad/assemble.c src/cad/dxf.c src/cad/entities.c src/cad/entities.h src/cad/formats.h \
	src/cad/mend.c src/cad/obj.c src/cad/pen.c src/cad/pen.h src/cad/soup.c src/cad/soup.h \
	src/cad/stl.c src/cad/words.c \
	src/problem/problem.c src/problem/problem.h \
	src/grid/axis.c src/grid/axis.h src/grid/cell.c src/grid/cell.h src/grid/cell_parts.c \
	src/grid/cut.c src/grid/cut.h src/grid/cut_polygon.c src/grid/density.c src/grid/density.h \
	src/grid/detail.c src/grid/detail.h src/grid/draw.c src/grid/draw.h src/grid/embed.c \
	src/grid/embed.h src/grid/feature.c src/grid/feature.h src/grid/ghost.c src/grid/ghost.h \
	src/grid/grid.c src/grid/grid.h src/grid/layer.c src/grid/layer.h src/grid/patch.c \
	src/grid/patch.h src/grid/pieces.c src/grid/pieces.h src/grid/sample.c src/grid/sample.h \
	src/grid/sites.c src/grid/sites.h src/grid/stencil.c src/grid/stencil.h src/grid/survey.c \
	src/grid/survey.h src/grid/taps.c src/grid/taps.h \
	src/operator/blend.c src/operator/blend.h src/operator/curl.c src/operator/curl.h \
	src/operator/lean.c src/operator/lean.h src/operator/matter.c src/operator/matter.h \
	src/operator/medium.c src/operator/medium.h src/operator/operator.c src/operator/operator.h \
	src/sparse/cholesky.c src/sparse/cholesky.h src/sparse/dissection.c src/sparse/dissection.h \
	src/sparse/lu.c src/sparse/lu.h \
	src/forcing/sources.c src/forcing/sources.h src/forcing/walls.c src/forcing/walls.h \
	src/method/method.c src/method/method.h \
	src/sweep/chain.c src/sweep/chain.h src/sweep/engine.c src/sweep/engine.h \
	src/sweep/helmholtz.c src/sweep/helmholtz.h src/sweep/job.c src/sweep/job.h src/sweep/kernel.h \
	src/sweep/line.c src/sweep/line.h src/sweep/operation.h src/sweep/program.c \
	src/sweep/program.h src/sweep/program_run.c src/sweep/published.c src/sweep/published.h \
	src/sweep/reference.c src/sweep/reference.h src/sweep/ring.c src/sweep/ring.h \
	src/sweep/schedule.c src/sweep/tiling.c src/sweep/tiling.h \
	src/centered/absorber.c src/centered/absorber.h src/centered/advice.c src/centered/centered.c \
	src/centered/centered.h src/centered/energy.c src/centered/energy.h src/centered/gather.c \
	src/centered/gather.h src/centered/ghost_system.c src/centered/ghost_system.h \
	src/centered/plan.c src/centered/plan.h src/centered/rim.c src/centered/rim.h \
	src/centered/scheme.c src/centered/scheme.h src/centered/sketch.c src/centered/support.c \
	src/centered/sweeper.c src/centered/sweeper.h \
	src/local/clusters.c src/local/clusters.h src/local/conduction.c src/local/conduction.h \
	src/local/energy.c src/local/extent.c src/local/extent.h \
	src/local/incident.c src/local/incident.h src/local/inertia.c \
	src/local/inertia.h src/local/kernel.h src/local/loads.c src/local/loads.h src/local/local.c \
	src/local/local.h src/local/matched.c src/local/matched.h \
	src/local/near_wall.c src/local/near_wall.h src/local/plan.c src/local/plan.h \
	src/local/series.c src/local/series.h src/local/start.c src/local/stepper.c \
	src/local/stepper.h src/local/table.h src/local/tabulate.c src/local/tabulate.h \
	src/local/window.c src/local/window.h \
	src/accuracy/choose.c src/accuracy/choose.h src/accuracy/content.c src/accuracy/content.h \
	src/accuracy/forced.c src/accuracy/predict.c src/accuracy/predict.h src/accuracy/spectrum.c \
	src/accuracy/spectrum.h \
	src/solver/advice.c src/solver/advice.h src/solver/choice.c src/solver/choice.h \
	src/solver/guide.c src/solver/guide.h src/solver/measure.c src/solver/measure.h \
	src/solver/monitor.c src/solver/monitor.h src/solver/simulation.c src/solver/simulation.h \
	src/solver/sparams.c src/solver/sparams.h src/solver/tune.c src/solver/tune.h \
	src/solver/verify.c src/solver/verify.h \
	src/store/arrays.c src/store/arrays.h src/store/checkpoint.c src/store/checkpoint.h \
	src/store/conventions.c src/store/conventions.h src/store/dataset.c src/store/dataset.h \
	src/store/errors.c src/store/errors.h src/store/files.c src/store/files.h \
	src/store/first_format.c src/store/first_format.h src/store/hdf.c src/store/hdf.h \
	src/store/layout.c src/store/layout.h src/store/monitors.c src/store/monitors.h \
	src/store/result.c src/store/result.h src/store/sound.c src/store/sound.h \
	src/store/touchstone.c src/store/touchstone.h src/store/writer.c src/store/writer.h \
	src/store/xdmf.c src/store/xdmf.h \
	src/scenario/cells.c src/scenario/cells.h src/scenario/evaluator.c src/scenario/evaluator.h \
	src/scenario/fit.c src/scenario/formula.c src/scenario/formula.h src/scenario/header.c \
	src/scenario/header.h src/scenario/keys.c src/scenario/keys.h src/scenario/read_domain.c \
	src/scenario/read_matter.c src/scenario/read_model.c src/scenario/read_shapes.c \
	src/scenario/read_sources.c src/scenario/read_values.c src/scenario/reading.h \
	src/scenario/samples.c src/scenario/samples.h src/scenario/scenario.c src/scenario/scenario.h \
	src/scenario/table.c src/scenario/table.h src/scenario/tidy.c src/scenario/tidy.h \
	src/scenario/tree.c src/scenario/tree.h src/scenario/validate.c
libcore_la_LIBADD = libkernel_portable.la $(LIBCONFIG_LIBS) $(MUPARSER_LIBS) $(HDF5_LIBS) \
	$(SUITESPARSE_LIBS) $(SNDFILE_LIBS) $(MPI_LIBS)

# Each kernel has one source, built for each instruction set. The stencil's quads fill AVX2 and no more.
SWEEP_KERNEL = src/sweep/kernel.c src/sweep/vector.h
KERNEL = $(SWEEP_KERNEL) src/local/kernel.c
libkernel_portable_la_SOURCES = $(KERNEL)
libkernel_portable_la_CFLAGS = $(AM_CFLAGS) -DKERNEL=portable
if HAVE_AVX2
noinst_LTLIBRARIES += libkernel_avx2.la
libkernel_avx2_la_SOURCES = $(KERNEL)
libkernel_avx2_la_CFLAGS = $(AM_CFLAGS) -DKERNEL=avx2 $(AVX2_CFLAGS)
libcore_la_LIBADD += libkernel_avx2.la
endif
if HAVE_AVX512
noinst_LTLIBRARIES += libkernel_avx512.la
libkernel_avx512_la_SOURCES = $(SWEEP_KERNEL)
libkernel_avx512_la_CFLAGS = $(AM_CFLAGS) -DKERNEL=avx512 $(AVX512_CFLAGS)
libcore_la_LIBADD += libkernel_avx512.la
endif

lib_LTLIBRARIES = libmoltwave.la
libmoltwave_la_SOURCES = src/library/moltwave.c
libmoltwave_la_LIBADD = libcore.la
libmoltwave_la_LDFLAGS = -version-info 0:0:0 -export-symbols-regex '^moltwave_' -no-undefined
include_HEADERS = src/library/moltwave.h
pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = moltwave.pc

bin_PROGRAMS = moltwave
moltwave_SOURCES = \
	src/eigen/eigen.c src/eigen/eigen.h src/eigen/figures.c src/eigen/figures.h src/eigen/pencil.c \
	src/eigen/pencil.h src/eigen/save.c src/eigen/save.h src/eigen/surface.c src/eigen/surface.h \
	src/analysis/difference.c src/analysis/difference.h src/analysis/farfield.c \
	src/analysis/farfield.h src/analysis/inversion.c src/analysis/inversion.h src/analysis/modes.c \
	src/analysis/modes.h src/analysis/spectra.c src/analysis/spectra.h \
	src/picture/canvas.c src/picture/canvas.h src/picture/chart.c src/picture/chart.h \
	src/picture/draw.c src/picture/draw.h src/picture/gif.c src/picture/gif.h \
	src/picture/outline.c src/picture/outline.h src/picture/plane.c src/picture/plane.h \
	src/picture/preview.c src/picture/preview.h src/picture/render.c src/picture/render.h \
	src/picture/traces.c \
	src/study/cases.c src/study/follow.c src/study/measures.c src/study/pool.c src/study/pool.h \
	src/study/seek.c src/study/study.h src/study/table.c src/study/work.c \
	src/cli/check.c src/cli/command.c src/cli/command.h src/cli/diff.c src/cli/eigen.c \
	src/cli/example.c src/cli/example.h src/cli/farfield.c src/cli/info.c src/cli/main.c \
	src/cli/modes.c src/cli/probes.c src/cli/progress.c src/cli/progress.h src/cli/render.c \
	src/cli/report.c src/cli/report.h src/cli/resume.c src/cli/resume.h src/cli/run.c \
	src/cli/runner.c src/cli/runner.h src/cli/setup.c src/cli/setup.h src/cli/sparams.c \
	src/cli/spectrum.c src/cli/study.c
nodist_moltwave_SOURCES = examples.c
moltwave_LDADD = libcore.la $(ARPACK_LIBS) $(CAIRO_LIBS) $(GIF_LIBS) $(HARMINV_LIBS)

examples.c: $(SCENARIOS) scripts/embed-examples.sh
	$(AM_V_GEN)(cd $(srcdir) && $(SHELL) scripts/embed-examples.sh $(SCENARIOS)) >$@.part && mv $@.part $@
CLEANFILES += examples.c
