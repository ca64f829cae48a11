/* A DXF file's sections, layers and blocks. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "cad/entities.h"
#include "cad/formats.h"

enum { DEEPEST_BLOCK = 32, FROZEN = 1, EXTERNAL = 4, COMMENT = 999 };

/* These bound nothing, or are read with the entity before them. */
static const char NOTES[] = " TEXT MTEXT RTEXT DIMENSION ARC_DIMENSION LARGE_RADIAL_DIMENSION "
                            "LEADER MLEADER MULTILEADER TOLERANCE ATTRIB ATTDEF POINT HATCH XLINE "
                            "RAY VIEWPORT IMAGE WIPEOUT ACAD_TABLE VERTEX SEQEND ";

typedef struct {
    mw_soup *soup;
    mw_tag *tags;
    const mw_tag **blocks, **hidden, *entities;
    size_t count, block_count, hidden_count, layer_count, visits;
    const char *const *layers;
    bool *drawn;  /* for each of those */
    mw_text seen; /* the names of layers, for a message */
} drawing;

static void read_tags(drawing *d, char *text)
{
    mw_soup *soup = d->soup;
    if (strncmp(text, "AutoCAD Binary", 14) == 0 || strncmp(text, "AC10", 4) == 0)
        mw_soup_refuse(soup, "this is a binary DXF or a DWG; save it as an ASCII DXF");
    for (char *line, *end; (line = mw_next_line(soup, &text));) {
        const long code = strtol(line, &end, 10);
        if (end == line || *end || labs(code) > 9999)
            mw_soup_refuse(soup, "expected a DXF group code, but found '%.40s'",
                           mw_valid_utf8(soup->scope, line));
        const char *value = mw_next_line(soup, &text);
        if (value && code != COMMENT)
            *MW_APPEND(soup->scope, d->tags, d->count) = (mw_tag){(int)code, soup->line, value};
        if (value && code == 0 && strcmp(value, "EOF") == 0)
            return;
    }
    if (d->count == 0 || d->tags[d->count - 1].code != 0 ||
        strcmp(d->tags[d->count - 1].value, "ENDSEC") != 0)
        mw_soup_refuse(soup,
                       "the file ends within a section; it is cut short, or is not a DXF file");
}

static void read_unit(mw_soup *soup, const mw_tag *tag)
{
    static const struct {
        const char *name;
        double metres;
    } UNITS[] = {[1] = {"in", 0.0254}, {"ft", 0.3048}, {"mi", 1609.344},    {"mm", 1e-3},
                 {"cm", 1e-2},         {"m", 1},       {"km", 1e3},         {"uin", 2.54e-8},
                 {"mil", 2.54e-5},     {"yd", 0.9144}, {"angstrom", 1e-10}, {"nm", 1e-9},
                 {"um", 1e-6},         {"dm", 0.1}};
    const size_t number = strtoul(tag->value, NULL, 10);
    soup->unit = UNITS[number < MW_LENGTH(UNITS) ? number : 0].name;
    soup->metres = UNITS[number < MW_LENGTH(UNITS) ? number : 0].metres;
}

static bool is(const mw_tag *tag, const char *name)
{
    return tag->code == 0 && strcmp(tag->value, name) == 0;
}

static void survey(drawing *d)
{
    for (const mw_tag *tag = d->tags; tag + 1 < d->tags + d->count; tag++) {
        if (tag->code == 9 && strcmp(tag->value, "$INSUNITS") == 0)
            read_unit(d->soup, tag + 1);
        else if (is(tag, "BLOCK"))
            *MW_APPEND(d->soup->scope, d->blocks, d->block_count) = tag;
        else if (is(tag, "SECTION") && strcmp(tag[1].value, "ENTITIES") == 0)
            d->entities = tag;
        else if (is(tag, "LAYER") && (mw_entity_number(d->soup, tag, 62, 1) < 0 ||
                                      fmod(mw_entity_number(d->soup, tag, 70, 0), 2) == FROZEN))
            *MW_APPEND(d->soup->scope, d->hidden, d->hidden_count) = tag;
    }
}

static bool is_used(drawing *d, const char *layer)
{
    bool used = d->layer_count == 0;
    for (size_t k = 0; k < d->hidden_count; k++)
        used = used && strcasecmp(layer, mw_entity_text(d->hidden[k], 2, "")) != 0;
    for (size_t k = 0; k < d->layer_count; k++)
        if (strcasecmp(layer, d->layers[k]) == 0)
            used = d->drawn[k] = true;
    if (d->seen.length < 300 &&
        !(d->seen.data && strstr(d->seen.data, mw_format(d->soup->scope, "'%s'", layer))))
        mw_text_print(&d->seen, "%s'%s'", d->seen.length ? ", " : "", layer);
    return used;
}

static void draw_all(drawing *d, const mw_pen *pen, const mw_tag *owner, const char *own_layer,
                     int depth);

static void insert(drawing *d, const mw_pen *pen, const mw_tag *entity, const char *layer,
                   int depth)
{
    mw_soup *soup = d->soup;
    const char *name = mw_entity_text(entity, 2, "");
    const mw_tag *block = NULL;
    for (size_t k = 0; k < d->block_count; k++)
        block = strcasecmp(name, mw_entity_text(d->blocks[k], 2, "")) == 0 ? d->blocks[k] : block;
    if (!block || depth == DEEPEST_BLOCK ||
        fmod(mw_entity_number(soup, block, 70, 0), 2 * EXTERNAL) >= EXTERNAL) {
        if (is_used(d, layer) || depth == DEEPEST_BLOCK)
            mw_soup_refuse(
                soup, "the block '%.60s' is not in this file, or holds itself; bind or explode it",
                mw_valid_utf8(soup->scope, name));
        return;
    }
    const mw_pen own = mw_entity_pen(pen, entity);
    const mw_pen turned = mw_pen_within(
        &own,
        (double[]){mw_entity_number(soup, entity, 10, 0), mw_entity_number(soup, entity, 20, 0)},
        mw_entity_number(soup, entity, 50, 0) * (MW_PI / 180), (double[]){1, 1});
    const long columns = lround(fmax(1, fmin(mw_entity_number(soup, entity, 70, 1), 1e6))),
               rows = lround(fmax(1, fmin(mw_entity_number(soup, entity, 71, 1), 1e6)));
    for (long k = 0; k < rows * columns; k++) {
        const ldiv_t place = ldiv(k, columns);
        const double scale[2] = {mw_entity_number(soup, entity, 41, 1),
                                 mw_entity_number(soup, entity, 42, 1)};
        const mw_pen inner =
            mw_pen_within(&turned,
                          (double[]){(double)place.rem * mw_entity_number(soup, entity, 44, 0) -
                                         scale[0] * mw_entity_number(soup, block, 10, 0),
                                     (double)place.quot * mw_entity_number(soup, entity, 45, 0) -
                                         scale[1] * mw_entity_number(soup, block, 20, 0)},
                          0, scale);
        draw_all(d, &inner, block, layer, depth + 1);
    }
}

/* What a block has on layer 0 takes the layer that the block is put on. */
static void draw_all(drawing *d, const mw_pen *pen, const mw_tag *owner, const char *own_layer,
                     int depth)
{
    mw_soup *soup = d->soup;
    for (const mw_tag *at = mw_entity_end(owner);; at = mw_entity_end(at)) {
        char word[sizeof "LARGE_RADIAL_DIMENSION" + 2] = " ";
        soup->line = at->line;
        if (d->visits++ > MW_MOST_PIECES)
            mw_soup_refuse(soup, "this drawing has more than the limit of %d entities",
                           MW_MOST_PIECES);
        if (is(at, "ENDSEC") || is(at, "ENDBLK") || is(at, "EOF"))
            return;
        memcpy(stpncpy(word + 1, at->value, sizeof word - 3), " ", 2);
        const char *given = mw_entity_text(at, 8, "0"),
                   *layer = strcmp(given, "0") == 0 ? own_layer : given;
        if (strstr(NOTES, word) || mw_entity_number(soup, at, 67, 0) == 1 ||
            mw_entity_number(soup, at, 60, 0) == 1)
            continue; /* the last two are on the paper, and invisible */
        if (is(at, "INSERT")) {
            insert(d, pen, at, layer, depth);
        } else if (is_used(d, layer)) {
            mw_soup_label(soup, layer);
            if (!mw_entity_draw(pen, at))
                mw_soup_refuse(soup,
                               "the %.40s on layer '%.60s' cannot be read; explode it into lines "
                               "and arcs, or leave that layer out of 'layers'",
                               mw_valid_utf8(soup->scope, at->value),
                               mw_valid_utf8(soup->scope, layer));
        }
    }
}

void mw_dxf_read(mw_soup *soup, char *text, const char *const *layers, size_t layer_count)
{
    drawing d = {soup, .layers = layers, .layer_count = layer_count,
                 .drawn = MW_NEW(soup->scope, bool, layer_count), .seen = {soup->scope}};
    read_tags(&d, text);
    survey(&d);
    if (d.entities)
        draw_all(&d, &(mw_pen){soup, .way = {{1, 0}, {0, 1}}}, d.entities, "0", 0);
    soup->line = 0;
    for (size_t k = 0; k < layer_count; k++)
        if (!d.drawn[k])
            mw_soup_refuse(soup, "nothing is drawn on layer '%.60s'; the layers with curves are %s",
                           layers[k],
                           d.seen.data ? mw_valid_utf8(soup->scope, d.seen.data) : "none");
}
