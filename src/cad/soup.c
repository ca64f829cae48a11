#include "cad/soup.h"

#include <math.h>
#include <string.h>

#include "base/text.h"

mw_soup mw_soup_new(mw_scope *scope, const char *path, int dimension)
{
    mw_soup soup = {
        scope, path, dimension, {scope, sizeof(double[MW_AXES])}, {scope, sizeof(uint64_t)}};
    mw_soup_label(&soup, "");
    return soup;
}

void mw_soup_label(mw_soup *soup, const char *names)
{
    soup->group = mw_catalogue_add(&soup->groups, (uint64_t[]){mw_hash(names, strlen(names))});
    if (soup->group == soup->label_count)
        *MW_APPEND(soup->scope, soup->labels, soup->label_count) =
            mw_format(soup->scope, "\n%s\n", mw_valid_utf8(soup->scope, names));
}

uint32_t mw_soup_vertex(mw_soup *soup, const double point[MW_AXES])
{
    if (!(fabs(point[0]) + fabs(point[1]) + fabs(point[2]) < 1e30))
        mw_soup_refuse(soup, "the point %s is not finite, or is beyond 1e30",
                       mw_point_label(point, soup->dimension).text);
    return mw_catalogue_add(&soup->vertices,
                            (double[]){point[0] + 0.0, point[1] + 0.0, point[2] + 0.0}); /* no -0 */
}

void mw_soup_add(mw_soup *soup, uint32_t first, uint32_t second, uint32_t third)
{
    if (soup->count == MW_MOST_PIECES)
        mw_soup_refuse(soup, "this file has more than the limit of %d %s; export it more coarsely",
                       MW_MOST_PIECES, soup->dimension == 3 ? "triangles" : "edges");
    if (first != second && (soup->dimension == 2 || (third != first && third != second)))
        *MW_APPEND(soup->scope, soup->pieces, soup->count) =
            (mw_scrap){{first, second, third}, soup->group, soup->line};
}

mw_bounds mw_soup_bounds(const mw_soup *soup)
{
    mw_bounds box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (size_t k = 0; k < soup->count; k++) {
        for (int n = 0; n < soup->dimension; n++) {
            const double *point = mw_soup_point(soup, soup->pieces[k].corner[n]);
            for (int a = 0; a < MW_AXES; a++) {
                box.low[a] = point[a] < box.low[a] ? point[a] : box.low[a];
                box.high[a] = point[a] > box.high[a] ? point[a] : box.high[a];
            }
        }
    }
    return box;
}
