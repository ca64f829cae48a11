#include "store/hdf.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/machine.h"

typedef struct {
    mw_hdf *hdf;
    hid_t id;
} kept;

typedef struct {
    H5E_auto2_t function;
    void *data;
} error_printer;

void mw_hdf_damaged(mw_hdf *hdf, const char *part)
{
    mw_refuse(hdf->scope, hdf->where,
              "'%s' is damaged, or is not a file of this kind: %s is missing or unreadable",
              hdf->path, part);
}

hid_t mw_hdf_check(mw_hdf *hdf, hid_t result)
{
    if (result >= 0)
        return result;
    if (!hdf->writing)
        mw_hdf_damaged(hdf, "some of its data");
    hdf->broken = true;
    mw_fail(hdf->scope,
            "cannot write '%s': %s; what was complete is kept; make room or choose another path",
            hdf->path, errno ? strerror(errno) : "the HDF5 library refused");
}

static void close_kept(void *data)
{
    const kept *item = data;
    if (!item->hdf->broken)
        H5Idec_ref(item->id);
}

hid_t mw_hdf_keep(mw_hdf *hdf, mw_scope *scope, hid_t id)
{
    mw_hdf_check(hdf, id);
    kept *item = MW_NEW(scope, kept, 1);
    *item = (kept){hdf, id};
    mw_defer(scope, close_kept, item);
    return id;
}

static void restore_printer(void *data)
{
    const error_printer *printer = data;
    H5Eset_auto2(H5E_DEFAULT, printer->function, printer->data);
}

/* A program that links the library gets its own HDF5 messages back afterwards. */
static mw_hdf *start(mw_scope *scope, const char *path, hid_t *access)
{
    mw_hdf *hdf = MW_NEW(scope, mw_hdf, 1);
    error_printer *printer = MW_NEW(scope, error_printer, 1);
    *hdf = (mw_hdf){.scope = scope, .path = path};
    H5Eget_auto2(H5E_DEFAULT, &printer->function, &printer->data);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    mw_defer(scope, restore_printer, printer);
    *access = mw_hdf_keep(hdf, scope, H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 10, 7)
    H5Pset_file_locking(*access, false, true); /* readers may look at a run in progress */
#endif
    return hdf;
}

static herr_t note_writer(unsigned depth, const H5E_error2_t *error, void *busy)
{
    (void)depth;
    *(bool *)busy |= error->desc && strstr(error->desc, "already open for write");
    return 0;
}

/* HDF5 opens a file that this process has open already only with the same settings. Ours come
 * first, and then those that a host program may have used. */
static hid_t open_somehow(const char *path, hid_t list, bool *busy)
{
    static const H5F_close_degree_t degrees[] = {H5F_CLOSE_DEFAULT, H5F_CLOSE_STRONG,
                                                 H5F_CLOSE_SEMI};
    hid_t file = -1;
    for (unsigned k = 0; k < 4 * MW_LENGTH(degrees) && file < 0; k++) {
#if H5_VERSION_GE(1, 10, 7)
        H5Pset_file_locking(list, k & 1, !(k & 2));
#endif
        H5Pset_fclose_degree(list, degrees[k / 4]);
        file = H5Fopen(path, H5F_ACC_RDONLY, list);
        if (file < 0)
            H5Ewalk2(H5E_DEFAULT, H5E_WALK_DOWNWARD, note_writer, busy);
    }
    return file;
}

/* By its signature, which may follow a block of the user's own. H5Fis_hdf5() would take a lock. */
static void check_signature(mw_scope *scope, const char *path, mw_where where)
{
    FILE *file = fopen(path, "rb");
    char mark[8] = "";
    bool found = false, classic = false;
    for (long at = 0;
         file && !found && fseek(file, at, SEEK_SET) == 0 && fread(mark, sizeof mark, 1, file) == 1;
         at = at ? 2 * at : 512) {
        found = memcmp(mark, "\211HDF\r\n\032\n", sizeof mark) == 0;
        classic = classic || (at == 0 && memcmp(mark, "CDF", 3) == 0);
    }
    if (file)
        fclose(file);
    if (!found)
        mw_refuse(scope, where, "'%s' is not an HDF5 file%s", path,
                  classic ? ", but classic netCDF; convert it with 'nccopy -k nc4'" : "");
}

mw_hdf *mw_hdf_open(mw_scope *scope, const char *path, mw_where where)
{
    hid_t list;
    struct stat status;
    bool busy = false;
    mw_hdf *hdf = start(scope, path, &list);
    hdf->where = where;
    if (stat(path, &status) != 0 || access(path, R_OK) != 0)
        mw_refuse(scope, where, "cannot read '%s': %s", path, strerror(errno));
    if (!S_ISREG(status.st_mode))
        mw_refuse(scope, where, "'%s' is not an HDF5 file", path);
    check_signature(scope, path, where);
    hdf->file = open_somehow(path, list, &busy);
    if (hdf->file < 0)
        mw_refuse(scope, where, "'%s' %s", path,
                  busy ? "is open for writing in another program; close it there, or if that "
                         "program has ended, run 'h5clear -s' on it"
                       : "is truncated or damaged, and HDF5 cannot open it; was it copied whole, "
                         "and has the program that writes it closed it?");
    mw_hdf_keep(hdf, scope, hdf->file);
    return hdf;
}

void mw_hdf_check_filters(mw_hdf *hdf, hid_t dataset, const char *name)
{
    const hid_t creation = mw_hdf_keep(hdf, hdf->scope, H5Dget_create_plist(dataset));
    for (int k = 0; k < H5Pget_nfilters(creation); k++) {
        char label[64] = "";
        const H5Z_filter_t filter = H5Pget_filter2(creation, (unsigned)k, NULL, &(size_t){0}, NULL,
                                                   sizeof label, label, NULL);
        if (H5Zfilter_avail(filter) <= 0)
            mw_refuse(
                hdf->scope, hdf->where,
                "dataset '%.100s' in '%s' is compressed with the filter '%s' (number %d), which "
                "this HDF5 lacks; save it with gzip, or set HDF5_PLUGIN_PATH to that filter's "
                "folder",
                name, hdf->path, label, filter);
    }
}

/* A kill while HDF5 splits a node of a chunk index would lose chunks that were complete. So each
 * index is made one node, with room for all. With no chunk cache, a full disk shows at the write.
 */
mw_hdf *mw_hdf_create(mw_scope *scope, const char *temporary, const char *path, double chunks)
{
    hid_t access;
    mw_hdf *hdf = start(scope, path, &access);
    hdf->writing = true;
    const hid_t creation = mw_hdf_keep(hdf, scope, H5Pcreate(H5P_FILE_CREATE));
    const unsigned order = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;
    H5Pset_link_creation_order(creation, order);
    H5Pset_attr_creation_order(creation, order);
    H5Pset_attr_phase_change(creation, 64, 0);
    H5Pset_istore_k(creation, (unsigned)fmin(fmax(32, chunks / 2 + 1), 32767));
    H5Pset_cache(access, 0, 0, 0, 1);
    unlink(temporary);
    errno = 0;
    hdf->file = mw_hdf_keep(hdf, scope, H5Fcreate(temporary, H5F_ACC_EXCL, creation, access));
    errno = 0;
    return hdf;
}

void mw_hdf_flush(mw_hdf *hdf)
{
    mw_hdf_check(hdf, H5Fflush(hdf->file, H5F_SCOPE_LOCAL));
}

hid_t mw_hdf_text_type(mw_hdf *hdf)
{
    const hid_t type = mw_hdf_keep(hdf, hdf->scope, H5Tcopy(H5T_C_S1));
    H5Tset_size(type, H5T_VARIABLE);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

static void set_attribute(mw_hdf *hdf, hid_t object, const char *name, hid_t type,
                          const void *value)
{
    mw_scope *scratch = mw_scope_child(hdf->scope);
    const hid_t space = mw_hdf_keep(hdf, scratch, H5Screate(H5S_SCALAR));
    const hid_t attribute =
        mw_hdf_keep(hdf, scratch,
                    H5Aexists(object, name) > 0
                        ? H5Aopen(object, name, H5P_DEFAULT)
                        : H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
    mw_hdf_check(hdf, H5Awrite(attribute, type, value));
    mw_scope_free(scratch);
}

void mw_hdf_set_text(mw_hdf *hdf, hid_t object, const char *name, const char *text)
{
    set_attribute(hdf, object, name, mw_hdf_text_type(hdf), &text);
}

void mw_hdf_set_real(mw_hdf *hdf, const char *name, double value)
{
    set_attribute(hdf, hdf->file, name, H5T_NATIVE_DOUBLE, &value);
}

void mw_hdf_set_whole(mw_hdf *hdf, const char *name, long value)
{
    set_attribute(hdf, hdf->file, name, H5T_NATIVE_LONG, &value);
}

bool mw_hdf_has(mw_hdf *hdf, const char *name)
{
    return H5Aexists(hdf->file, name) > 0;
}

static void get_attribute(mw_hdf *hdf, const char *name, hid_t type, void *value)
{
    if (!mw_hdf_has(hdf, name))
        mw_hdf_damaged(hdf, mw_format(hdf->scope, "the attribute '%s'", name));
    const hid_t attribute = mw_hdf_keep(hdf, hdf->scope, H5Aopen(hdf->file, name, H5P_DEFAULT));
    const hid_t space = mw_hdf_keep(hdf, hdf->scope, H5Aget_space(attribute));
    if (H5Sget_simple_extent_npoints(space) != 1 || H5Aread(attribute, type, value) < 0)
        mw_hdf_damaged(hdf, mw_format(hdf->scope, "the attribute '%s'", name));
}

const char *mw_hdf_text(mw_hdf *hdf, const char *name)
{
    char *text = NULL;
    get_attribute(hdf, name, mw_hdf_text_type(hdf), &text);
    const char *copy = mw_format(hdf->scope, "%s", text ? text : "");
    H5free_memory(text);
    return copy;
}

double mw_hdf_number(mw_hdf *hdf, const char *name)
{
    double value = 0;
    get_attribute(hdf, name, H5T_NATIVE_DOUBLE, &value);
    return value;
}

long mw_hdf_count(mw_hdf *hdf, const char *name, double most)
{
    const double value = mw_hdf_number(hdf, name);
    if (!(value >= 0 && value <= most) || value != floor(value))
        mw_hdf_damaged(hdf, mw_format(hdf->scope, "what '%s' counts", name));
    return (long)value;
}

hid_t mw_hdf_new_dataset(mw_hdf *hdf, const char *name, hid_t type, const mw_slab *whole,
                         const hsize_t *chunk, int compress)
{
    hsize_t most[MW_MAX_RANK];
    memcpy(most, whole->count, sizeof most);
    most[0] = chunk && most[0] == 0 ? H5S_UNLIMITED : most[0];
    const hid_t space =
        mw_hdf_keep(hdf, hdf->scope, H5Screate_simple(whole->rank, whole->count, most));
    const hid_t creation = mw_hdf_keep(hdf, hdf->scope, H5Pcreate(H5P_DATASET_CREATE));
    H5Pset_attr_creation_order(creation, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED);
    if (H5Tget_class(type) != H5T_STRING)
        H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
    if (chunk)
        mw_hdf_check(hdf, H5Pset_chunk(creation, whole->rank, chunk));
    if (compress) {
        H5Pset_shuffle(creation);
        H5Pset_deflate(creation, (unsigned)compress);
    }
    return mw_hdf_keep(
        hdf, hdf->scope,
        H5Dcreate2(hdf->file, name, type, space, H5P_DEFAULT, creation, H5P_DEFAULT));
}

static void transfer(mw_hdf *hdf, hid_t dataset, const mw_slab *slab, const double *out, double *in)
{
    mw_scope *scratch = mw_scope_child(hdf->scope);
    const hid_t memory = mw_hdf_keep(hdf, scratch, H5Screate_simple(slab->rank, slab->count, NULL));
    const hid_t space = mw_hdf_keep(hdf, scratch, H5Dget_space(dataset));
    if (H5Sget_simple_extent_ndims(space) != slab->rank)
        mw_hdf_check(hdf, -1);
    mw_hdf_check(hdf,
                 H5Sselect_hyperslab(space, H5S_SELECT_SET, slab->start, NULL, slab->count, NULL));
    mw_hdf_check(hdf, out ? H5Dwrite(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, out)
                          : H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, in));
    mw_scope_free(scratch);
}

static mw_slab extent_of(mw_hdf *hdf, hid_t dataset)
{
    const hid_t space = mw_hdf_check(hdf, H5Dget_space(dataset));
    mw_slab whole = {.rank = H5Sget_simple_extent_ndims(space)};
    if (whole.rank <= MW_MAX_RANK)
        H5Sget_simple_extent_dims(space, whole.count, NULL);
    H5Sclose(space);
    return whole;
}

void mw_hdf_write(mw_hdf *hdf, hid_t dataset, const mw_slab *slab, const double *values)
{
    mw_slab whole = extent_of(hdf, dataset);
    if (slab->start[0] + slab->count[0] > whole.count[0]) {
        whole.count[0] = slab->start[0] + slab->count[0];
        mw_hdf_check(hdf, H5Dset_extent(dataset, whole.count));
    }
    transfer(hdf, dataset, slab, values, NULL);
}

hid_t mw_hdf_dataset(mw_hdf *hdf, const char *name, bool required, mw_slab *whole)
{
    const hid_t dataset = H5Dopen2(hdf->file, name, H5P_DEFAULT);
    *whole = (mw_slab){0};
    if (dataset < 0 && required)
        mw_hdf_damaged(hdf, mw_format(hdf->scope, "the dataset '%s'", name));
    if (dataset >= 0)
        *whole = extent_of(hdf, mw_hdf_keep(hdf, hdf->scope, dataset));
    for (int k = 0; k < whole->rank && k < MW_MAX_RANK; k++)
        if ((double)whole->count[k] > 1e12)
            mw_hdf_damaged(hdf, mw_format(hdf->scope, "the size of '%s'", name));
    return dataset;
}

void mw_hdf_read(mw_hdf *hdf, hid_t dataset, const mw_slab *slab, double *values)
{
    transfer(hdf, dataset, slab, NULL, values);
}

double *mw_hdf_read_list(mw_hdf *hdf, const char *name, size_t count)
{
    mw_slab whole;
    const hid_t dataset = mw_hdf_dataset(hdf, name, true, &whole);
    if (whole.rank != 1 || whole.count[0] < count ||
        (double)count * sizeof(double) > mw_memory_limit())
        mw_hdf_damaged(hdf, mw_format(hdf->scope, "part of '%s'", name));
    double *values = MW_NEW(hdf->scope, double, count);
    if (count)
        mw_hdf_read(hdf, dataset, &(mw_slab){1, {0}, {count}}, values);
    return values;
}

void mw_hdf_new_group(mw_hdf *hdf, const char *name)
{
    const hid_t creation = mw_hdf_keep(hdf, hdf->scope, H5Pcreate(H5P_GROUP_CREATE));
    H5Pset_link_creation_order(creation, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED);
    H5Pset_link_phase_change(creation, 64, 0);
    mw_hdf_keep(hdf, hdf->scope, H5Gcreate2(hdf->file, name, H5P_DEFAULT, creation, H5P_DEFAULT));
}
