#include "grid/layer.h"

#include <math.h>

/* The last cell of a stretched layer is e^stretch times wider than its first. The least stretch
 * serves waves of up to PLAIN_NODES a wavelength, and a layer needs cells in proportion to it. */
static const double LEAST_STRETCH = 5, PLAIN_NODES = 20, CELLS_PER_STRETCH = 8;
/* The tail's cells, over the last stretched one. They go with its damping, in absorber.c. */
static const double TAIL_GAPS[MW_TAIL_CELLS] = {1.445, 0.917, 1.29, 0.667};
enum { QUIET_CELLS = 28, LEAST_CELLS = 8 };
enum { MATCHED_CELLS = 20, QUIET_MATCHED_CELLS = 10, LEAST_MATCHED_CELLS = 4 };

static int tail_cells(mw_layering layering)
{
    return layering.kind == MW_STRETCHED_LAYERS ? MW_TAIL_CELLS : 0;
}

static double wanted_stretch(mw_layering layering, double spacing)
{
    return LEAST_STRETCH + log(fmax(1, layering.wavelength / spacing / PLAIN_NODES));
}

/* Long waves reach a thin layer with their near field. */
static double matched_cells(mw_layering layering, double spacing)
{
    return MATCHED_CELLS + 5 * fmin(4, log2(fmax(1, layering.wavelength / spacing / 30)));
}

double mw_layer_cells(const mw_problem *problem, mw_layering layering, const mw_condition *face,
                      double spacing)
{
    if (face->kind != MW_ABSORBING || layering.kind == MW_NO_LAYERS)
        return 0;
    const double cells = face->thickness > 0 ? face->thickness / spacing
                         : layering.kind == MW_MATCHED_LAYERS
                             ? matched_cells(layering, spacing)
                             : CELLS_PER_STRETCH * wanted_stretch(layering, spacing);
    return ldexp(round(cells), problem->refinement) + tail_cells(layering) + mw_layer_gate(problem);
}

void mw_layer_check(mw_scope *scope, const mw_problem *problem, mw_layering layering,
                    const mw_condition *face, double spacing)
{
    if (face->kind != MW_ABSORBING || layering.kind == MW_NO_LAYERS)
        return;
    const int cells = (int)mw_layer_cells(problem, layering, face, spacing) - tail_cells(layering) -
                      mw_layer_gate(problem);
    /* Twice the wavelength that a stretch is meant for still reflects only 0.1%. */
    const double wanted = wanted_stretch(layering, ldexp(spacing, -problem->refinement)) - log(2);
    const bool matched = layering.kind == MW_MATCHED_LAYERS;
    const int least = matched ? LEAST_MATCHED_CELLS : LEAST_CELLS;
    const int quiet = matched                  ? QUIET_MATCHED_CELLS
                      : wanted > LEAST_STRETCH ? (int)(CELLS_PER_STRETCH * wanted)
                                               : QUIET_CELLS;
    if (cells < least)
        mw_refuse(scope, face->where,
                  "an absorbing layer of %d cells would reflect; make it at least %d cells "
                  "thick, or leave out 'thickness'",
                  cells, least);
    if (cells < quiet && layering.kind != MW_CLOSED_LAYERS)
        mw_warn_counted(scope, face->where,
                        "an absorbing layer of %d cells may reflect more than 0.1%%; give it a "
                        "thickness of %.3g or more, or leave out 'thickness'",
                        cells, 1.01 * ldexp((quiet + 1) * spacing, -problem->refinement));
}

double mw_layer_gap(mw_layering layering, double first, int k, int cells)
{
    if (layering.kind == MW_MATCHED_LAYERS)
        return first;
    cells -= tail_cells(layering);
    const double stretch =
        fmin(wanted_stretch(layering, first), fmax(LEAST_STRETCH, cells / CELLS_PER_STRETCH));
    return first * exp(stretch * pow((fmin(k, cells) - 0.5) / cells, 3)) *
           (k > cells ? TAIL_GAPS[k - cells - 1] : 1);
}

double mw_layer_depth(mw_layering layering, int k, int cells)
{
    return fmin(1, (double)k / (cells - tail_cells(layering)));
}

const mw_condition *mw_layer_end(mw_layering layering)
{
    static const mw_condition closed = {.kind = MW_DIRICHLET}, open = {.kind = MW_NEUMANN};
    return layering.kind == MW_CLOSED_LAYERS ? &closed : &open;
}
