#include "store/conventions.h"

#include <ctype.h>
#include <float.h>
#include <hdf5_hl.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"

enum { NAME_SIZE = 256 };

/* Returns how many there are; none if there are more than `most`. */
static int read_numbers(mw_hdf *hdf, hid_t object, const char *name, double *values, int most)
{
    if (H5Aexists(object, name) <= 0)
        return 0;
    const hid_t attribute = mw_hdf_keep(hdf, hdf->scope, H5Aopen(object, name, H5P_DEFAULT));
    const hssize_t count =
        H5Sget_simple_extent_npoints(mw_hdf_keep(hdf, hdf->scope, H5Aget_space(attribute)));
    if (count > most || H5Aread(attribute, H5T_NATIVE_DOUBLE, values) < 0)
        mw_refuse(
            hdf->scope, hdf->where,
            "the attribute '%s' in '%s' is not a number, or is too many of them; mend or remove it",
            name, hdf->path);
    return (int)count;
}

static const char *read_word(mw_hdf *hdf, hid_t object, const char *name)
{
    if (H5Aexists(object, name) <= 0)
        return "";
    const hid_t attribute = mw_hdf_keep(hdf, hdf->scope, H5Aopen(object, name, H5P_DEFAULT));
    const hid_t type = mw_hdf_keep(hdf, hdf->scope, H5Aget_type(attribute));
    if (H5Tget_class(type) != H5T_STRING ||
        H5Sget_simple_extent_npoints(mw_hdf_keep(hdf, hdf->scope, H5Aget_space(attribute))) != 1)
        return "";
    char *fixed = mw_alloc(hdf->scope, H5Tget_size(type) + 1, 1), *varying = NULL;
    if (H5Aread(attribute, type, H5Tis_variable_str(type) > 0 ? (void *)&varying : fixed) < 0 ||
        !varying)
        return fixed;
    fixed = mw_format(hdf->scope, "%s", varying);
    H5free_memory(varying);
    return fixed;
}

/* What netCDF leaves where nothing was written. Bytes have no such value. */
static double default_fill(hid_t type)
{
    const double span = ldexp(1, 8 * (int)H5Tget_size(type));
    if (H5Tget_class(type) == H5T_FLOAT)
        return 9.9692099683868690e+36;
    return H5Tget_size(type) == 1              ? NAN
           : H5Tget_sign(type) == H5T_SGN_NONE ? span - 1
                                               : 1 - span / 2;
}

mw_packing mw_packing_of(mw_hdf *hdf, hid_t dataset)
{
    const hid_t type = mw_hdf_keep(hdf, hdf->scope, H5Dget_type(dataset));
    const bool real = H5Tget_class(type) == H5T_FLOAT;
    mw_packing packing = {.scale = 1};
    double range[2] = {-INFINITY, INFINITY};
    read_numbers(hdf, dataset, "scale_factor", &packing.scale, 1);
    read_numbers(hdf, dataset, "add_offset", &packing.offset, 1);
    read_numbers(hdf, dataset, "valid_range", range, 2);
    read_numbers(hdf, dataset, "valid_min", range, 1);
    read_numbers(hdf, dataset, "valid_max", range + 1, 1);
    packing.least = range[0];
    packing.most = range[1];
    if (!real && strcasecmp(read_word(hdf, dataset, "_Unsigned"), "true") == 0)
        packing.wrap = ldexp(1, 8 * (int)H5Tget_size(type));
    packing.fill_count = read_numbers(hdf, dataset, "_FillValue", packing.fills, 1);
    if (packing.fill_count == 0 && (real || mw_hdf_has(hdf, "_NCProperties")))
        packing.fills[packing.fill_count++] = default_fill(type);
    packing.fill_count +=
        read_numbers(hdf, dataset, "missing_value", packing.fills + packing.fill_count,
                     MW_MOST_FILLS - packing.fill_count);
    for (int k = 0; k < packing.fill_count && real && H5Tget_size(type) == sizeof(float); k++)
        packing.fills[k] = (float)packing.fills[k];
    return packing;
}

void mw_unpack(const mw_packing *packing, double *values, size_t count)
{
    const bool packed = packing->scale != 1 || packing->offset != 0;
    for (size_t k = 0; k < count; k++) {
        const double stored = values[k] < 0 ? values[k] + packing->wrap : values[k];
        bool missing = stored < packing->least || stored > packing->most;
        for (int n = 0; n < packing->fill_count; n++)
            missing = missing || values[k] == packing->fills[n];
        values[k] = missing ? NAN : packed ? stored * packing->scale + packing->offset : stored;
    }
}

/* By any word of the name, as in "x_m" or "distance_along_x". */
static int axis_named(const char *name)
{
    static const char *const words[] = {" x nx xc lon longitude easting ",
                                        " y ny yc lat latitude northing ",
                                        " z nz zc depth height altitude elevation "};
    while (*name) {
        char word[NAME_SIZE + 2] = " ";
        size_t length = 1;
        for (; isalpha((unsigned char)*name) && length < NAME_SIZE; name++)
            word[length++] = (char)tolower((unsigned char)*name);
        word[length] = ' ';
        for (int axis = 0; axis < (int)MW_LENGTH(words); axis++)
            if (strstr(words[axis], word))
                return axis;
        name += length == 1;
    }
    return MW_UNNAMED;
}

static herr_t take_scale(hid_t dataset, unsigned place, hid_t scale, void *taken)
{
    (void)dataset;
    (void)place;
    *(hid_t *)taken = scale;
    return H5Iinc_ref(scale) > 0;
}

static void read_coordinates(mw_hdf *hdf, hid_t scale, size_t count, mw_dimension *dimension)
{
    const hid_t space = mw_hdf_keep(hdf, hdf->scope, H5Dget_space(scale));
    const hid_t type = mw_hdf_keep(hdf, hdf->scope, H5Dget_type(scale));
    double *at = dimension->at = MW_NEW(hdf->scope, double, count);
    mw_hdf_check_filters(hdf, scale, dimension->name);
    if (H5Sget_simple_extent_npoints(space) != (hssize_t)count ||
        H5Dread(scale, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, at) < 0)
        mw_refuse(hdf->scope, hdf->where,
                  "the coordinates '%.100s' in '%s' are not %zu numbers, as their axis needs",
                  dimension->name, hdf->path, count);
    const mw_packing packing = mw_packing_of(hdf, scale);
    mw_unpack(&packing, at, count);
    const bool single = H5Tget_class(type) == H5T_FLOAT && H5Tget_size(type) <= sizeof(float);
    dimension->rounding =
        (single ? FLT_EPSILON : DBL_EPSILON) * fmax(fabs(at[0]), fabs(at[count - 1]));
}

mw_dimension mw_dimension_of(mw_hdf *hdf, hid_t dataset, int place, size_t count)
{
    static const char NO_COORDINATES[] = "This is a netCDF dimension but not a netCDF variable";
    char label[NAME_SIZE] = "", path[NAME_SIZE] = "";
    hid_t scale = -1;
    H5DSget_label(dataset, (unsigned)place, label, sizeof label);
    if (H5DSget_num_scales(dataset, (unsigned)place) > 0)
        H5DSiterate_scales(dataset, (unsigned)place, NULL, take_scale, &scale);
    const char *names[] = {"", label, "", ""};
    if (scale >= 0) {
        H5Iget_name(mw_hdf_keep(hdf, hdf->scope, scale), path, sizeof path);
        names[0] = read_word(hdf, scale, "axis");
        names[2] = mw_path_name(path);
        names[3] = read_word(hdf, scale, "NAME");
    }
    mw_dimension dimension = {mw_format(hdf->scope, "%s", *label ? label : names[2]), MW_UNNAMED};
    for (size_t k = 0; k < MW_LENGTH(names) && dimension.axis == MW_UNNAMED; k++)
        dimension.axis = axis_named(names[k]);
    if (scale >= 0 && strncmp(names[3], NO_COORDINATES, strlen(NO_COORDINATES)) != 0)
        read_coordinates(hdf, scale, count, &dimension);
    return dimension;
}
