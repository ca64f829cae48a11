#include "picture/preview.h"

#include <math.h>
#include <string.h>

#include "picture/draw.h"
#include "picture/outline.h"

enum { SPEED, DENSITY, LOSS, PROPERTIES, HATCH = 8, LAYER_COLOUR = 0xE6DCF4, MOST_NAMES = 30 };
/* A layer whose thickness the run will choose is drawn as this part of the box. */
static const double TOKEN_LAYER = 0.04;

typedef struct {
    mw_scope *scope;
    const mw_problem *problem;
    int property;
    double low, high;
} sketch;

static const mw_field *property_of(const mw_problem *problem, int within, int property)
{
    const mw_matter *matter = within == MW_IN_MEDIUM ? &problem->medium : &problem->matters[within];
    return property == SPEED     ? &matter->speed
           : property == DENSITY ? &matter->density
                                 : &matter->loss;
}

/* The first property that varies, or PROPERTIES. */
static int choose_property(const mw_problem *problem)
{
    int property = 0;
    for (; property < PROPERTIES; property++)
        for (int k = MW_IN_MEDIUM; k < problem->materials.shape_count; k++)
            if (property_of(problem, k, property)->in_space ||
                property_of(problem, k, property)->constant !=
                    property_of(problem, MW_IN_MEDIUM, property)->constant)
                return property;
    return property;
}

static const char *property_name(const sketch *self)
{
    const mw_problem *problem = self->problem;
    if (self->property == SPEED)
        return mw_with_unit(self->scope, "speed",
                            mw_problem_is_si(problem)
                                ? mw_format(self->scope, "%s/s", problem->length_unit)
                                : NULL);
    return self->property == LOSS            ? "loss"
           : problem->component == MW_SCALAR ? "density"
           : mw_problem_is_magnetic(problem) ? "permittivity"
                                             : "permeability";
}

/* Without `pixels`, it only widens the range of the property. */
static void paint(sketch *self, const mw_outline *outline, mw_plane plane, uint32_t *pixels)
{
    const mw_panel *panel = outline->panel;
    const mw_region *region = &self->problem->region;
    for (int k = 0; k < panel->width * panel->height; k++) {
        const int place[2] = {k % panel->width, k / panel->width}, within = outline->within[k];
        double point[MW_AXES] = {0};
        bool in_box = true;
        point[plane.normal] = plane.position;
        for (int way = 0; way < 2 && way < region->dimension; way++) {
            const int a = mw_plane_axis(plane, way);
            point[a] = mw_panel_coordinate(panel, way, place[way] + 0.5);
            in_box = in_box && point[a] >= region->low[a] && point[a] <= region->high[a];
        }
        const double value =
            within == MW_IN_NOTHING || self->property == PROPERTIES
                ? NAN
                : mw_field_at(property_of(self->problem, within, self->property), point, 0);
        if (pixels)
            pixels[k] = !in_box
                            ? ((place[0] + place[1]) % HATCH ? LAYER_COLOUR
                                                             : mw_mark_strokes[MW_ABSORBING].colour)
                        : within == MW_IN_NOTHING ? MW_OUTSIDE
                        : isfinite(value)
                            ? mw_shade(MW_PALE, (value - self->low) / (self->high - self->low))
                            : MW_PAPER;
        else if (fabs(value) < 1e300)
            *self = (sketch){self->scope, self->problem, self->property, fmin(self->low, value),
                             fmax(self->high, value)};
    }
}

static void project(mw_plane plane, const double point[MW_AXES], double at[2])
{
    for (int k = 0; k < 2; k++)
        at[k] = point[mw_plane_axis(plane, k)];
}

static void draw_source(mw_outline *outline, const mw_problem *problem, mw_plane plane,
                        const mw_source *source)
{
    const mw_panel *panel = outline->panel;
    const mw_frame *frame = &panel->frame;
    double ends[2][2] = {{frame->low[0], frame->low[1]}, {frame->high[0], frame->high[1]}}, way[2];
    if (source->kind == MW_SOFT && source->axis != plane.normal) {
        const int across = source->axis == mw_plane_axis(plane, 1);
        ends[0][across] = ends[1][across] = source->position;
        mw_outline_add(outline, MW_MARK_SOURCE, ends[0], ends[1]);
    }
    project(plane, source->direction, way);
    const double side = problem->region.dimension == 1
                            ? frame->high[0] - frame->low[0]
                            : fmin(frame->high[0] - frame->low[0], frame->high[1] - frame->low[1]);
    for (int k = 0; k < 4 && source->kind == MW_INCIDENT; k++)
        ends[k / 2][k % 2] =
            (frame->low[k % 2] + frame->high[k % 2]) / 2 -
            way[k % 2] * (0.44 * (frame->high[k % 2] - frame->low[k % 2]) - (k >= 2) * 0.1 * side);
    if (source->kind == MW_INCIDENT)
        mw_panel_arrow(panel, ends[0], ends[1]);
    for (size_t k = 0; k < source->count; k++) {
        project(plane, source->points[k], way);
        mw_panel_segment(panel, way, way);
    }
    mw_panel_stroke(panel, (mw_stroke){mw_mark_strokes[MW_MARK_SOURCE].colour,
                                       source->count && source->count <= 100 ? 9 : 2.5});
}

static void name_point(const mw_panel *panel, const double at[2], const char *name)
{
    const bool right = mw_panel_pixel(panel, 0, at[0]) > 0.75 * panel->width,
               high = mw_panel_pixel(panel, 1, at[1]) > panel->height - 24;
    mw_panel_text(panel, at, (double[]){right, high ? 1.7 : -0.6},
                  mw_format(panel->canvas->scope, " %s ", name));
}

static void draw_instruments(mw_outline *outline, const mw_problem *problem, mw_plane plane)
{
    const mw_panel *panel = outline->panel;
    double low[2], high[2];
    for (const mw_monitor *at = problem->monitors;
         at && at < problem->monitors + problem->monitor_count; at++) {
        project(plane, at->box.low, low);
        project(plane, at->box.high, high);
        low[1] = problem->region.dimension == 1 ? panel->frame.low[1] : low[1];
        high[1] = problem->region.dimension == 1 ? panel->frame.high[1] : high[1];
        for (int k = 0; k < (low[0] == high[0] || low[1] == high[1] ? 2 : 4); k++)
            mw_outline_add(outline, MW_MARK_MONITOR, k < 2 ? low : high,
                           (double[]){k % 2 ? low[0] : high[0], k % 2 ? high[1] : low[1]});
        name_point(panel, (double[]){low[0], high[1]}, at->name);
    }
    for (size_t k = 0; k < problem->probe_count; k++) {
        project(plane, problem->probes[k].at, low);
        mw_outline_add(outline, MW_MARK_PROBE, low, low);
        if (problem->probe_count <= MOST_NAMES)
            name_point(panel, low, problem->probes[k].name);
    }
    for (size_t k = 0; k < problem->port_count; k++) {
        const mw_port *port = &problem->ports[k];
        double point[MW_AXES];
        for (int a = 0; a < MW_AXES; a++)
            point[a] = a != port->axis
                           ? (problem->region.low[a] + problem->region.high[a]) / 2
                           : (port->side ? problem->region.high : problem->region.low)[a];
        project(plane, point, low);
        if (port->axis != plane.normal)
            name_point(panel, low, mw_format(panel->canvas->scope, "port %zu", k + 1));
    }
}

static void draw_legend(mw_canvas *canvas, const mw_problem *problem, mw_outline *const *outlines,
                        int count)
{
    const char *names[MW_MARKS] = {"Dirichlet", "Neumann",   "periodic", "outflow",
                                   "absorbing", "impedance", "port",     "axis",
                                   "material",  "monitor",   "source",   "probe"};
    for (int k = 0; k < 2 && problem->component != MW_SCALAR; k++)
        names[k] = k == mw_problem_is_magnetic(problem) ? "electric" : "magnetic";
    for (int mark = 0; mark < MW_MARKS; mark++) {
        bool present = mark == MW_MARK_SOURCE && problem->source_count;
        for (int k = 0; k < count; k++)
            present = present || outlines[k]->counts[mark];
        if (present)
            mw_canvas_legend(canvas, mw_mark_strokes[mark], names[mark]);
    }
    if (problem->region.shape_count)
        mw_canvas_legend(canvas, (mw_stroke){MW_OUTSIDE, 12}, "outside");
}

static mw_bounds with_layers(const mw_problem *problem, const mw_bounds *box)
{
    mw_bounds all = *box;
    double longest = 0;
    for (int a = 0; a < MW_AXES; a++)
        longest = fmax(longest, box->high[a] - box->low[a]);
    for (int k = 0; k < 2 * problem->region.dimension; k++) {
        const mw_condition *face = &problem->faces[k / 2][k % 2];
        if (face->kind == MW_ABSORBING)
            (k % 2 ? all.high : all.low)[k / 2] +=
                (k % 2 ? 1 : -1) *
                (face->thickness > 0 ? fmin(face->thickness, longest) : TOKEN_LAYER * longest);
    }
    if (problem->region.dimension == 1)
        all.low[1] = -(all.high[1] = longest / 16);
    return all;
}

void mw_preview(mw_scope *scope, const mw_problem *problem, const char *slice, const char *path)
{
    const mw_region *region = &problem->region;
    sketch self = {scope, problem, choose_property(problem), INFINITY, -INFINITY};
    mw_plane planes[MW_MOST_PANELS];
    mw_frame frames[MW_MOST_PANELS];
    mw_outline *outlines[MW_MOST_PANELS];
    const mw_bounds box = mw_region_box(region), all = with_layers(problem, &box);
    const int count = mw_planes_choose(scope, slice, region->dimension, &box, planes);
    mw_picture_moves(scope, path, false);
    for (int k = 0; k < count; k++) {
        frames[k] = mw_plane_frame(scope, planes[k], &all, problem->length_unit);
        frames[k].label[1] = region->dimension > 1 ? frames[k].label[1] : NULL;
    }
    mw_canvas *canvas = mw_canvas_new(
        scope, path,
        (mw_look){MW_USUAL_SIZE, true, self.property < PROPERTIES, true, .shading = MW_PALE},
        frames, count);
    mw_canvas_begin(canvas, problem->title,
                    region->dimension < 3
                        ? ""
                        : mw_format(scope, "%s; sources and instruments are projected",
                                    mw_planes_text(scope, planes, count)));
    for (int k = 0; k < count; k++)
        paint(&self, outlines[k] = mw_outline_new(scope, &canvas->panels[k], problem, planes[k]),
              planes[k], NULL);
    self.low = isfinite(self.low) ? self.low : 0;
    self.high =
        self.high > self.low ? self.high : self.low + fmax(fabs(self.low) / 10, self.low == 0);
    for (int k = 0; k < count; k++) {
        uint32_t *pixels = MW_NEW(
            scope, uint32_t, (size_t)canvas->panels[k].width * (size_t)canvas->panels[k].height);
        paint(&self, outlines[k], planes[k], pixels);
        mw_panel_fill(&canvas->panels[k], pixels);
        for (size_t n = 0; n < problem->source_count; n++)
            draw_source(outlines[k], problem, planes[k], &problem->sources[n]);
        draw_instruments(outlines[k], problem, planes[k]);
        mw_outline_draw(outlines[k]);
    }
    if (canvas->look.bar)
        mw_canvas_colour_bar(canvas, self.low, self.high, property_name(&self));
    draw_legend(canvas, problem, outlines, count);
    mw_canvas_save(canvas);
}
