/* Lines are cast through the middles of the pixels. The crossings round each square between four
 * middles are then joined, so that a wall is a true curve, however thin. */
#include "picture/outline.h"

#include <math.h>
#include <string.h>

#include "picture/draw.h"

const mw_stroke mw_mark_strokes[MW_MARKS] = {
    [MW_DIRICHLET] = {MW_INK, 2},         [MW_NEUMANN] = {0x00915A, 2},
    [MW_PERIODIC] = {0x0072B2, 3, 7},     [MW_OUTFLOW] = {0x9A6FD0, 3, 7},
    [MW_ABSORBING] = {0x9A6FD0, 3},       [MW_MARK_IMPEDANCE] = {0xB8860B, 3},
    [MW_MARK_PORT] = {0xD81B60, 4},       [MW_MARK_AXIS] = {0x666670, 3, 9},
    [MW_MARK_MATERIAL] = {0x3A4660, 1.2}, [MW_MARK_MONITOR] = {0x7A5230, 1.6, 5},
    [MW_MARK_SOURCE] = {0xD55E00, 2},     [MW_MARK_PROBE] = {0x0072B2, 7}};

/* A crossing between the middle of a pixel and that of the next. */
typedef struct {
    float offset;
    int mark; /* plus 1; or 0 if there is none */
} gate;

typedef struct {
    mw_outline *outline;
    const mw_problem *problem;
    mw_plane plane;
    int counts[2];
    gate *gates[2]; /* along each way, for each pixel */
    mw_line line;
    int way, across; /* of that line: its way, and its row or column */
} tracer;

void mw_outline_add(mw_outline *outline, mw_mark mark, const double from[2], const double to[2])
{
    memcpy(MW_APPEND(outline->panel->canvas->scope, outline->lines[mark], outline->counts[mark]),
           (double[]){from[0], from[1], to[0], to[1]}, sizeof **outline->lines);
}

static mw_mark mark_of(const mw_condition *condition)
{
    return condition->axis                                           ? MW_MARK_AXIS
           : condition->admittance > 0 && condition->admittance != 1 ? MW_MARK_IMPEDANCE
                                                                     : (mw_mark)condition->kind;
}

static mw_mark face_mark(const mw_problem *problem, int axis, int side)
{
    for (size_t k = 0; k < problem->port_count; k++)
        if (problem->ports[k].axis == axis && problem->ports[k].side == side)
            return MW_MARK_PORT;
    return mark_of(&problem->faces[axis][side]);
}

static size_t pixel_at(const tracer *self, int along)
{
    return (size_t)(self->way ? along : self->across) * (size_t)self->counts[0] +
           (size_t)(self->way ? self->across : along);
}

static void cover(const tracer *self, double from, double to, int within)
{
    const mw_panel *panel = self->outline->panel;
    const int end = (int)fmin(self->counts[0], round(mw_panel_pixel(panel, 0, to)));
    for (int k = (int)fmax(0, round(mw_panel_pixel(panel, 0, from))); k < end; k++) {
        int *pixel = &self->outline->within[pixel_at(self, k)];
        *pixel = within == MW_IN_MEDIUM || *pixel != MW_IN_NOTHING ? within : *pixel;
    }
}

/* Extends the last line of its kind if it can, so that dashes run on. */
static void mark_face(const tracer *self, mw_mark mark, double at)
{
    mw_outline *outline = self->outline;
    double ends[2][2];
    for (int end = 0; end < 2; end++) {
        ends[end][self->way] = at;
        ends[end][!self->way] = mw_panel_coordinate(outline->panel, !self->way, self->across + end);
    }
    for (size_t k = outline->counts[mark]; k > 0 && k + 2 > outline->counts[mark]; k--) {
        double(*last)[2] = outline->lines[mark][k - 1];
        if (last[0][self->way] == at && last[1][0] == ends[0][0] && last[1][1] == ends[0][1]) {
            last[1][!self->way] = ends[1][!self->way];
            return;
        }
    }
    mw_outline_add(outline, mark, ends[0], ends[1]);
}

/* A material's edge is hidden by those that come later, and outside the domain. */
static void set_gate(const tracer *self, double at, mw_mark mark, int material)
{
    const double place = mw_panel_pixel(self->outline->panel, self->way, at) - 0.5;
    if (place < 0 || place >= self->counts[self->way] - 1) {
        if (mark != MW_MARK_MATERIAL)
            mark_face(self, mark, at);
        return;
    }
    const int own = self->outline->within[pixel_at(self, (int)place)],
              next = self->outline->within[pixel_at(self, (int)place + 1)];
    if (mark != MW_MARK_MATERIAL ||
        (own != MW_IN_NOTHING && next != MW_IN_NOTHING && (own <= material || next <= material)))
        self->gates[self->way][pixel_at(self, (int)place)] =
            (gate){(float)(place - floor(place)), (int)mark + 1};
}

static void cast_walls(const tracer *self, mw_caster *caster)
{
    const mw_problem *problem = self->problem;
    const int axis = self->line.axis;
    const double faces[2] = {problem->region.low[axis], problem->region.high[axis]},
                 slack = 1e-9 * (faces[1] - faces[0]);
    const mw_crossings *spans = mw_cast(caster, self->line);
    for (const mw_crossing *span = spans->items; span && span < spans->items + spans->count;
         span += 2) {
        if (span[1].at <= faces[0] || span[0].at >= faces[1])
            continue;
        if (self->way == 0)
            cover(self, fmax(span[0].at, faces[0]), fmin(span[1].at, faces[1]), MW_IN_MEDIUM);
        for (int side = 0; side < 2; side++) {
            const double beyond = (2 * side - 1) * (span[side].at - faces[side]);
            if (beyond > (problem->faces[axis][side].kind == MW_DIRICHLET ? slack : -slack))
                mark_face(self, face_mark(problem, axis, side), faces[side]);
            else
                set_gate(self, span[side].at, mark_of(&problem->walls[span[side].shape]), 0);
        }
    }
}

static void cast_materials(const tracer *self, mw_caster *caster)
{
    const mw_region *materials = &self->problem->materials;
    mw_crossings *list = &caster->part;
    mw_bounds reach;
    for (int a = 0; a < MW_AXES; a++) {
        reach.low[a] = a == self->line.axis ? -INFINITY : self->line.point[a];
        reach.high[a] = a == self->line.axis ? INFINITY : self->line.point[a];
    }
    const int count = mw_bounds_find(materials->index, &reach, caster->near);
    for (int turn = self->way ? count : 0; turn < 2 * count; turn++) {
        const int material = caster->near[turn % count];
        list->count = 0;
        mw_shape_cross(&materials->shapes[material], &self->line, 0, list);
        for (size_t k = 0; k < list->count; k++) {
            if (turn >= count)
                set_gate(self, list->items[k].at, MW_MARK_MATERIAL, material);
            else if (k % 2)
                cover(self, list->items[k - 1].at, list->items[k].at, material);
        }
    }
}

static void join_gates(const tracer *self, int column, int row)
{
    double points[4][2];
    int marks[4], count = 0;
    for (int side = 0; side < 4; side++) {
        const int way = side % 2, pixel[2] = {column + (side == 1), row + (side == 2)};
        const gate found =
            self->gates[way][(size_t)pixel[1] * (size_t)self->counts[0] + (size_t)pixel[0]];
        for (int a = 0; a < 2 && found.mark; a++)
            points[count][a] = mw_panel_coordinate(self->outline->panel, a,
                                                   pixel[a] + 0.5 + (a == way ? found.offset : 0));
        marks[count] = found.mark - 1;
        count += found.mark > 0;
    }
    for (int k = 0; k + 1 < count; k++)
        mw_outline_add(self->outline, (mw_mark)(marks[k] > marks[k + 1] ? marks[k] : marks[k + 1]),
                       points[k], points[k + 1]);
}

mw_outline *mw_outline_new(mw_scope *scope, const mw_panel *panel, const mw_problem *problem,
                           mw_plane plane)
{
    const mw_region *region = &problem->region;
    const size_t total = (size_t)panel->width * (size_t)panel->height;
    mw_scope *scratch = mw_scope_child(scope);
    mw_caster *walls = mw_caster_new(scratch, region),
              *materials = mw_caster_new(scratch, &problem->materials);
    tracer self = {MW_NEW(scope, mw_outline, 1),
                   problem,
                   plane,
                   {panel->width, panel->height},
                   {MW_NEW(scratch, gate, total), MW_NEW(scratch, gate, total)}};
    *self.outline = (mw_outline){panel, MW_NEW(scope, int, total)};
    for (size_t k = 0; k < total; k++)
        self.outline->within[k] = MW_IN_NOTHING;
    for (; self.way < (region->dimension > 1 ? 2 : 1); self.way++) {
        const int count = self.counts[self.way], axis = mw_plane_axis(plane, self.way),
                  other = mw_plane_axis(plane, !self.way);
        double *samples = MW_NEW(scratch, double, (size_t)count + 1);
        for (int k = 0; k <= count; k++)
            samples[k] = region->low[axis] + (region->high[axis] - region->low[axis]) * k / count;
        self.line = (mw_line){axis, .samples = samples, .sample_count = count + 1};
        self.line.point[plane.normal] = plane.position;
        for (self.across = 0; self.across < self.counts[!self.way]; self.across++) {
            const double at = self.line.point[other] =
                region->dimension > 1 ? mw_panel_coordinate(panel, !self.way, self.across + 0.5)
                                      : 0;
            if (at < region->low[other] || at > region->high[other])
                continue;
            cast_walls(&self, walls);
            cast_materials(&self, materials);
        }
    }
    for (int row = 0; row + 1 < panel->height; row++)
        for (int column = 0; column + 1 < panel->width; column++)
            join_gates(&self, column, row);
    mw_scope_free(scratch);
    return self.outline;
}

void mw_outline_draw(const mw_outline *outline)
{
    for (int turn = 0; turn < MW_MARKS; turn++) {
        const int mark = turn == 0
                             ? MW_MARK_MATERIAL
                             : turn - (turn <= MW_MARK_MATERIAL); /* that goes under the walls */
        for (size_t k = 0; k < outline->counts[mark]; k++)
            mw_panel_segment(outline->panel, outline->lines[mark][k][0],
                             outline->lines[mark][k][1]);
        mw_panel_stroke(outline->panel, mw_mark_strokes[mark]);
    }
}
