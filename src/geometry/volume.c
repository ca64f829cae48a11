/* The lengths of lines along x are integrated across by Simpson's rule, which is refined wherever
 * it errs most, within a budget. The rule takes in its ends, so no jump can hide between panels. */
#include "geometry/volume.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "geometry/model.h"

enum { POINTS = 5, SAMPLES = 48, MOST_BREAKS = 16 };
/* Panels on each axis in 2D and 3D: fewer where each line costs many evaluations of a formula. */
static const int PANELS[2][2] = {{1024, 128}, {96, 16}};
static const double TOLERANCE[2] = {1e-12, 1e-7}, INSET = 1e-11;

typedef struct {
    mw_caster *caster;
    mw_line line;
    bool revolved;
    int budget;
    double *breaks[MW_AXES];
    size_t break_count[MW_AXES];
} gauge;

typedef struct {
    double from, to, values[POINTS], sum, error;
} panel;

static double measure(gauge *self, int axis);

static double section(gauge *self, int axis, double at)
{
    self->line.point[axis] = at;
    return measure(self, axis - 1) * (self->revolved ? 2 * MW_PI * at : 1);
}

/* Takes the values at its even points as given. */
static void finish(gauge *self, int axis, panel *made)
{
    const double width = made->to - made->from;
    double *v = made->values;
    v[1] = section(self, axis, made->from + width / 4);
    v[3] = section(self, axis, made->to - width / 4);
    made->sum = width * (7 * (v[0] + v[4]) + 32 * (v[1] + v[3]) + 12 * v[2]) / 90;
    made->error = width * fabs(v[0] - 4 * v[1] + 6 * v[2] - 4 * v[3] + v[4]) / 12;
}

static double length_inside(gauge *self)
{
    const mw_region *region = self->caster->region;
    const mw_crossings *spans = mw_cast(self->caster, self->line);
    double length = 0;
    for (size_t k = 0; k < spans->count; k += 2)
        length += fmax(0, fmin(spans->items[k + 1].at, region->high[0]) -
                              fmax(spans->items[k].at, region->low[0]));
    return length;
}

static double measure(gauge *self, int axis)
{
    if (axis == 0)
        return length_inside(self);
    const double *breaks = self->breaks[axis];
    size_t count = self->break_count[axis] - 1;
    const size_t most = count + (size_t)self->budget;
    panel *panels = MW_NEW(self->caster->result.scope, panel, most);
    for (size_t k = 0; k < count; k++) {
        panels[k] = (panel){breaks[k], breaks[k + 1]};
        for (int n = 0; n < POINTS; n += 2)
            panels[k].values[n] =
                section(self, axis,
                        breaks[k] + (breaks[k + 1] - breaks[k]) * (INSET + n * (0.25 - INSET / 2)));
        finish(self, axis, &panels[k]);
    }
    for (;; count++) {
        panel *worst = panels;
        double sum = 0, error = 0;
        for (panel *at = panels; at < panels + count; at++) {
            sum += at->sum;
            error += at->error;
            worst = at->error > worst->error ? at : worst;
        }
        if (count == most || error <= sum * TOLERANCE[self->caster->region->dimension - 2]) {
            mw_release(panels);
            return sum;
        }
        const panel old = *worst;
        *worst = (panel){
            old.from, (old.from + old.to) / 2, {old.values[0], 0, old.values[1], 0, old.values[2]}};
        panels[count] =
            (panel){worst->to, old.to, {old.values[2], 0, old.values[3], 0, old.values[4]}};
        finish(self, axis, worst);
        finish(self, axis, &panels[count]);
    }
}

static int rising(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Even panels, parted again where the first shapes begin and end. */
static void set_breaks(gauge *self, int axis)
{
    const mw_region *region = self->caster->region;
    const int even = self->budget / 4 + 1;
    const double low = region->low[axis], high = region->high[axis];
    double *breaks = self->breaks[axis] =
        MW_NEW(self->caster->result.scope, double, (size_t)even + 1 + 2 * (size_t)MOST_BREAKS);
    size_t count = 0;
    for (int k = 0; k <= even; k++)
        breaks[count++] = low + (high - low) * k / even;
    for (int k = 0; k < 2 * region->shape_count && k < 2 * MOST_BREAKS; k++) {
        const mw_bounds box = mw_shape_bounds(&region->shapes[k / 2]);
        breaks[count] = (k % 2 ? box.high : box.low)[axis];
        count += breaks[count] > low && breaks[count] < high;
    }
    qsort(breaks, self->break_count[axis] = count, sizeof *breaks, rising);
}

/* NaN unless the domain is one mesh within the box, or the box less that. */
static double by_triangles(mw_scope *scope, const mw_region *region)
{
    const mw_model *model = region->shape_count ? region->shapes->model : NULL;
    double whole = 1;
    if (!model || !model->mesh || model->overlaps ||
        region->shapes[region->shape_count - 1].part != region->shape_count - 1)
        return NAN;
    for (int a = 0; a < MW_AXES; a++) {
        const double side = region->high[a] - region->low[a];
        whole *= fmax(region->low[a] - model->bounds.low[a],
                      model->bounds.high[a] - region->high[a]) > 1e-9 * side
                     ? NAN
                     : side;
    }
    const double volume = isnan(whole) ? NAN : mw_model_volume(scope, model);
    return region->shapes->op == MW_CUT ? whole - volume : volume;
}

double mw_region_volume(mw_scope *scope, const mw_region *region, bool revolved)
{
    mw_scope *scratch = mw_scope_child(scope);
    double samples[SAMPLES + 1], volume = by_triangles(scratch, region);
    bool costly = region->shape_count > 1000;
    for (int k = 0; k < region->shape_count; k++)
        costly = costly || region->shapes[k].kind == MW_LEVEL_SET;
    for (int k = 0; k <= SAMPLES; k++)
        samples[k] = region->low[0] + (region->high[0] - region->low[0]) * k / SAMPLES;
    gauge self = {mw_caster_new(scratch, region),
                  {.samples = samples, .sample_count = SAMPLES + 1, .quick = true},
                  revolved,
                  region->shape_count ? PANELS[region->dimension == 3][costly] : 0};
    for (int a = 1; a < region->dimension; a++)
        set_breaks(&self, a);
    volume = isnan(volume) ? measure(&self, region->dimension - 1) : volume;
    mw_scope_free(scratch);
    return volume;
}
