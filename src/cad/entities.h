/* The entities of a DXF file that are curves. */
#ifndef MW_CAD_ENTITIES_H
#define MW_CAD_ENTITIES_H

#include "cad/pen.h"

/* A file is a list of tags, which is cut into entities at each tag of code 0. */
typedef struct {
    int code, line;
    const char *value;
} mw_tag;

/* The tag after the last of its own. The list ends in a tag of code 0. */
const mw_tag *mw_entity_end(const mw_tag *entity);
const char *mw_entity_text(const mw_tag *entity, int code, const char *otherwise);
double mw_entity_number(mw_soup *soup, const mw_tag *entity, int code, double otherwise);
/* The pen for an entity that has coordinates of its own, which may be seen from behind. */
mw_pen mw_entity_pen(const mw_pen *pen, const mw_tag *entity);

/* False if it is not a curve that can be read. */
bool mw_entity_draw(const mw_pen *pen, const mw_tag *entity);

#endif
