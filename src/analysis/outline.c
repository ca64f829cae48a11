#include "analysis/outline.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PREVIEW_SIZE = 640, SOURCE_COLOUR = MW_FIRST_LINE + 1, PROBE_COLOUR = MW_FIRST_LINE };

mw_plane mw_plane_choose(mw_scope *scope, const char *given, int dimension, const double *low,
                         const double *high)
{
    if (!given)
        return (mw_plane){2, (low[2] + high[2]) / 2};
    if (dimension < 3)
        mw_refuse(scope, MW_NOWHERE, "--slice is for 3D grids, and this one is %dD", dimension);
    const int normal = tolower((unsigned char)*given) - 'x';
    char *end = NULL;
    if (normal >= 0 && normal < MW_AXES && !given[1])
        return (mw_plane){normal, (low[normal] + high[normal]) / 2};
    const double position =
        normal >= 0 && normal < MW_AXES && given[1] == '=' ? strtod(given + 2, &end) : NAN;
    if (!end || end == given + 2 || *end)
        mw_refuse(scope, MW_NOWHERE, "--slice takes an axis and a position, as in --slice y=0.5");
    if (!(position >= low[normal] && position <= high[normal]))
        mw_refuse(scope, MW_NOWHERE, "--slice %s is outside the box, which runs from %g to %g",
                  given, low[normal], high[normal]);
    return (mw_plane){normal, position};
}

mw_frame mw_plane_frame(mw_plane plane, const double *low, const double *high, int size)
{
    mw_frame frame = {.size = size, .true_aspect = true};
    for (int k = 0; k < 2; k++) {
        const int axis = mw_plane_axis(plane, k);
        frame.low[k] = low[axis];
        frame.high[k] = high[axis];
        frame.label[k] = mw_axis_names[axis];
    }
    return frame;
}

static uint8_t colour_of(const mw_condition *condition)
{
    return condition->kind == MW_DIRICHLET ? MW_INK
           : condition->kind == MW_NEUMANN ? MW_NEUMANN_INK
                                           : MW_OPEN_INK;
}

/* One row or column of pixels. Rows mark what is inside; both mark the walls that they cross. */
static void mark_line(const mw_canvas *canvas, const mw_problem *problem, const mw_crossings *spans,
                      int axis, int way, uint8_t *pixels)
{
    const int count = way ? canvas->height : canvas->width;
    const size_t step = way ? (size_t)canvas->width : 1;
    for (size_t k = 0; k < spans->count; k += 2) {
        const mw_crossing *span = spans->items + k;
        const double from = mw_canvas_pixel(canvas, way, span[0].at),
                     to = mw_canvas_pixel(canvas, way, span[1].at);
        if (to <= 0 || from >= count)
            continue;
        for (int pixel = (int)fmax(0, round(from)); pixel < fmin(count, round(to)) && !way; pixel++)
            pixels[pixel] = pixels[pixel] == MW_OUTSIDE ? MW_PAPER : pixels[pixel];
        for (int side = 0; side < 2; side++) {
            const double at = side ? to : from;
            const bool on_face = at < -1e-6 || at > count + 1e-6;
            const int first = (int)fmin(fmax(round(at) - 1, 0), count - 2);
            for (int pixel = first; pixel < first + 2; pixel++)
                pixels[(size_t)pixel * step] = colour_of(
                    on_face ? &problem->faces[axis][side] : &problem->walls[span[side].shape]);
        }
    }
}

uint8_t *mw_outline(mw_scope *scope, const mw_canvas *canvas, const mw_problem *problem,
                    mw_plane plane)
{
    const int counts[2] = {canvas->width, canvas->height};
    const size_t total = (size_t)counts[0] * (size_t)counts[1];
    uint8_t *pixels = memset(MW_NEW(scope, uint8_t, total), MW_OUTSIDE, total);
    mw_caster *caster = mw_caster_new(scope, &problem->region);
    for (int way = 0; way < (problem->region.dimension > 1 ? 2 : 1); way++) {
        double *samples = MW_NEW(scope, double, (size_t)counts[way] + 1);
        mw_line line = {
            .axis = mw_plane_axis(plane, way), .samples = samples, .sample_count = counts[way] + 1};
        for (int k = 0; k <= counts[way]; k++)
            samples[k] = mw_canvas_coordinate(canvas, way, k);
        line.point[plane.normal] = plane.position;
        for (int k = 0; k < counts[!way]; k++) {
            if (problem->region.dimension > 1)
                line.point[mw_plane_axis(plane, !way)] =
                    mw_canvas_coordinate(canvas, !way, k + 0.5);
            mark_line(canvas, problem, mw_cast(caster, line), line.axis, way,
                      pixels + (size_t)k * (way ? 1 : (size_t)counts[0]));
        }
    }
    return pixels;
}

static void draw_mark(mw_canvas *canvas, mw_plane plane, const double point[MW_AXES], int diameter,
                      int colour, const char *label)
{
    mw_canvas_dot(canvas,
                  (double[]){point[mw_plane_axis(plane, 0)], point[mw_plane_axis(plane, 1)]},
                  diameter, colour, label);
}

static void draw_source(mw_canvas *canvas, mw_plane plane, const mw_source *source)
{
    for (size_t k = 0; k < source->count; k++)
        draw_mark(canvas, plane, source->points[k], source->count > 100 ? 2 : 9, SOURCE_COLOUR,
                  NULL);
    if (source->kind != MW_SOFT || source->axis == plane.normal)
        return;
    const int way = source->axis == mw_plane_axis(plane, 1);
    double ends[2][2] = {{canvas->frame.low[0], canvas->frame.low[1]},
                         {canvas->frame.high[0], canvas->frame.high[1]}};
    ends[0][way] = ends[1][way] = source->position;
    mw_canvas_line(canvas, ends[0], ends[1], SOURCE_COLOUR);
}

void mw_preview(mw_scope *scope, const mw_problem *problem, const char *slice, const char *path)
{
    const mw_region *region = &problem->region;
    const mw_plane plane =
        mw_plane_choose(scope, slice, region->dimension, region->low, region->high);
    mw_frame frame = mw_plane_frame(plane, region->low, region->high, PREVIEW_SIZE);
    if (region->dimension == 1) {
        frame.high[1] = (frame.high[0] - frame.low[0]) / 16;
        frame.low[1] = -frame.high[1];
        frame.label[1] = "";
    }
    mw_canvas *canvas = mw_canvas_new(scope, frame);
    mw_canvas_begin(canvas, problem->title,
                    region->dimension < 3
                        ? ""
                        : mw_format(scope, "%s = %.6g; sources and probes are projected",
                                    mw_axis_names[plane.normal], plane.position));
    const uint8_t *pixels = mw_outline(scope, canvas, problem, plane);
    for (int row = 0; row < canvas->height; row++)
        for (int column = 0; column < canvas->width; column++)
            mw_canvas_point(canvas, column, row, *pixels++);
    for (size_t k = 0; k < problem->source_count; k++)
        draw_source(canvas, plane, &problem->sources[k]);
    for (size_t k = 0; k < problem->probe_count; k++)
        draw_mark(canvas, plane, problem->probes[k].at, 7, PROBE_COLOUR, problem->probes[k].name);
    const char *const labels[] = {"Dirichlet", "Neumann", "open face",
                                  "outside",   "source",  "probe"};
    const int colours[] = {MW_INK,     MW_NEUMANN_INK, MW_OPEN_INK,
                           MW_OUTSIDE, SOURCE_COLOUR,  PROBE_COLOUR};
    for (int k = 0; k < (int)MW_LENGTH(labels); k++)
        mw_canvas_legend(canvas, k, colours[k], labels[k]);
    mw_canvas_save(canvas, path);
}
