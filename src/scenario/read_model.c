/* Shapes from CAD files. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/decode.h"
#include "cad/formats.h"
#include "scenario/reading.h"

/* A model's size over the box's, or over a cell's, beyond which a unit is likely to be wrong. */
static const double LARGEST = 10, SMALLEST = 0.01, MOST_CELLS[] = {1e5, 4e3};

static void read_soup(mw_soup *soup, const mw_setting *given, mw_text bytes)
{
    const mw_setting *layers = mw_member(given, "layers");
    const char *ending = strrchr(mw_path_name(soup->path), '.'),
               **names = MW_NEW(soup->scope, const char *, mw_count_of(layers));
    const bool stl = ending && strcasecmp(ending, ".stl") == 0,
               obj = ending && strcasecmp(ending, ".obj") == 0;
    if (soup->dimension == 3 ? !stl && !obj : stl || obj)
        mw_refuse(soup->scope, given->where,
                  "a \"mesh\" is read from an .stl or .obj file, and a \"drawing\" from a .dxf; "
                  "export '%s' as one of those",
                  mw_path_name(soup->path));
    if (strncmp(bytes.data, "\xFF\xFE", 2) == 0 && !stl)
        bytes.data = mw_decode(soup->scope, bytes.data, bytes.length, soup->path);
    for (size_t k = 0; k < mw_count_of(layers); k++)
        names[k] = layers->items[k]->string;
    if (stl)
        mw_stl_read(soup, bytes.data, bytes.length);
    else if (obj)
        mw_obj_read(soup, bytes.data);
    else
        mw_dxf_read(soup, bytes.data, names, mw_count_of(layers));
}

void mw_read_model(const mw_reading *r, const mw_setting *given, mw_shape *shape)
{
    mw_setting *file = mw_member(given, "file");
    mw_scope *scratch = mw_scope_child(r->scope);
    const mw_text bytes = mw_read_bytes(scratch, file->string, file->where, MW_MOST_CAD_BYTES);
    mw_soup soup = mw_soup_new(scratch, file->string, shape->dimension);
    double offset[MW_AXES] = {0};
    mw_note_contents(r, file, mw_hash(bytes.data, bytes.length));
    mw_read_numbers(mw_member(given, "offset"), offset);
    read_soup(&soup, given, bytes);
    const mw_model *model = shape->model =
        mw_soup_model(r->scope, &soup, mw_number_or(given, "scale", 1), offset);
    mw_scope_free(scratch);
    shape->polygon = model->outline;
    for (int a = 0; a < MW_AXES; a++)
        shape->from[a] = (model->bounds.low[a] + model->bounds.high[a]) / 2;
    if (model->unit && r->problem->length_unit && !mw_member(given, "scale") &&
        strcmp(model->unit, r->problem->length_unit) != 0)
        mw_warn(r->scope, given->where,
                "the drawing is in %s, of %g m, and the length_unit is %s; give it a 'scale' to "
                "convert it, or scale = 1 if its numbers are right",
                model->unit, model->metres, r->problem->length_unit);
}

void mw_read_part(const mw_reading *r, const mw_setting *name, const mw_shape *part)
{
    const mw_model *model = part->model;
    const char *label = mw_format(r->scope, "\n%s\n", name->string);
    mw_text known = {.scope = r->scope};
    bool found = false;
    mw_text_add(&known, "", 0);
    for (size_t k = 0; k < model->group_count; k++) {
        if (model->labels[k] && *name->string && strcasestr(model->labels[k], label))
            found = (model->part[k] = part->part);
        for (const char *at = model->labels[k]; at && at[1] && known.length < 300;
             at = strchr(at + 1, '\n')) {
            const char *quoted = mw_format(r->scope, " '%.*s'", (int)strcspn(at + 1, "\n"), at + 1);
            if (at[1] != '\n' && !strstr(known.data, quoted))
                mw_text_print(&known, "%s", quoted);
        }
    }
    if (!found)
        mw_refuse(r->scope, name->where, "%s has no group or layer '%.60s'; it has%s", part->name,
                  name->string, known.length ? known.data : " none");
}

void mw_check_scale(const mw_reading *r, const mw_region *shapes)
{
    const mw_problem *problem = r->problem;
    const mw_region *box = &problem->region;
    for (const mw_shape *shape = shapes->shapes; shape < shapes->shapes + shapes->shape_count;
         shape++) {
        double size = 0, side = 0, spacing = 0;
        if (!shape->model || shape->part)
            continue;
        for (int a = 0; a < box->dimension; a++) {
            size = fmax(size, shape->model->bounds.high[a] - shape->model->bounds.low[a]);
            side = fmax(side, box->high[a] - box->low[a]);
            spacing = fmax(spacing, (box->high[a] - box->low[a]) / (double)problem->cells[a]);
        }
        if (size > LARGEST * side || size < SMALLEST * side || size < 2 * spacing ||
            size > MOST_CELLS[box->dimension == 3] * spacing)
            mw_warn_counted(r->scope, shape->where,
                            "%s is %.4g across, and the box %.4g with a spacing of %.4g; if the "
                            "file is in other units%s%s, give the shape a 'scale'",
                            shape->name, size, side, spacing,
                            shape->model->unit ? ", as it says: " : "",
                            shape->model->unit ? shape->model->unit : "");
    }
}
