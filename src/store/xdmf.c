#include "store/xdmf.h"

#include <string.h>

#include "base/text.h"
#include "store/files.h"
#include "store/hdf.h"

static void write_views(mw_scope *scope, const char *path, const char *views, const mw_grid *grid,
                        size_t count)
{
    const char *temporary = mw_file_temporary(scope, views);
    mw_text source = {.scope = scope}; /* in the name of a source, '%' begins a pattern */
    for (const char *at = mw_path_name(path); *at; at++)
        mw_text_print(&source, *at == '%' ? "%%%c" : "%c", *at);
    mw_slab all = {grid->dimension + 1, {0}, {count}}, one;
    hsize_t box[MW_AXES];
    for (int a = 0; a < MW_AXES; a++)
        box[MW_AXES - 1 - a] = (hsize_t)grid->axis[a].box_count;
    memcpy(all.count + 1, box + MW_AXES - grid->dimension, (size_t)grid->dimension * sizeof *box);
    one = all;
    one.count[0] = 1;
    mw_hdf *hdf = mw_hdf_create(scope, temporary, views, 0);
    const hid_t view = mw_hdf_keep(hdf, scope, H5Screate_simple(MW_AXES, box, NULL));
    const hid_t field = mw_hdf_keep(hdf, scope, H5Screate_simple(all.rank, all.count, NULL));
    const hid_t type = grid->problem->output.single ? H5T_IEEE_F32LE : H5T_IEEE_F64LE;
    for (; one.start[0] < count; one.start[0]++) {
        mw_scope *scratch = mw_scope_child(scope);
        const hid_t creation = mw_hdf_keep(hdf, scratch, H5Pcreate(H5P_DATASET_CREATE));
        mw_hdf_check(hdf,
                     H5Sselect_hyperslab(field, H5S_SELECT_SET, one.start, NULL, one.count, NULL));
        mw_hdf_check(hdf, H5Pset_virtual(creation, view, source.data, "/u", field));
        mw_hdf_keep(hdf, scratch,
                    H5Dcreate2(hdf->file, mw_format(scratch, "u%zu", (size_t)one.start[0]), type,
                               view, H5P_DEFAULT, creation, H5P_DEFAULT));
        mw_scope_free(scratch);
    }
    mw_hdf_flush(hdf);
    mw_file_replace(scope, temporary, views, false);
}

static void add_geometry(mw_text *out, const mw_grid *grid, const char *file)
{
    mw_text_print(out, "        <Geometry GeometryType=\"VXVYVZ\">\n");
    for (int a = 0; a < MW_AXES; a++) {
        mw_text_print(out,
                      "          <DataItem Dimensions=\"%d\" NumberType=\"Float\" Precision=\"8\" ",
                      grid->axis[a].box_count);
        if (a < grid->dimension)
            mw_text_print(out, "Format=\"HDF\">%s:/%s</DataItem>\n", file, mw_axis_names[a]);
        else
            mw_text_print(out, "Format=\"XML\">0</DataItem>\n");
    }
    mw_text_print(out, "        </Geometry>\n");
}

void mw_xdmf_write(mw_scope *scope, const char *path, const mw_grid *grid, const double *times,
                   size_t count)
{
    mw_scope *scratch = mw_scope_child(scope);
    const char *views = mw_result_companion(scratch, path, ".vds"), *title = grid->problem->title;
    const char *file = mw_quote_xml(scratch, mw_path_name(path)),
               *view_file = mw_quote_xml(scratch, mw_path_name(views));
    const char *box = mw_format(scratch, "%d %d %d", grid->axis[2].box_count,
                                grid->axis[1].box_count, grid->axis[0].box_count);
    mw_text out = {.scope = scratch};
    write_views(scratch, path, views, grid, count);
    mw_text_print(&out,
                  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Xdmf Version=\"2.0\">\n  <Domain>\n"
                  "    <Grid Name=\"%s\" GridType=\"Collection\" CollectionType=\"Temporal\">\n",
                  *title ? mw_quote_xml(scratch, title) : file);
    for (size_t k = 0; k < count; k++) {
        mw_text_print(&out,
                      "      <Grid Name=\"snapshot %zu\" GridType=\"Uniform\">\n        <Time "
                      "Value=\"%s\"/>\n"
                      "        <Topology TopologyType=\"3DRectMesh\" Dimensions=\"%s\"/>\n",
                      k, mw_number_label(times[k]).text, box);
        add_geometry(&out, grid, file);
        mw_text_print(&out,
                      "        <Attribute Name=\"u\" AttributeType=\"Scalar\" Center=\"Node\">\n"
                      "          <DataItem Dimensions=\"%s\" NumberType=\"Float\" Precision=\"%d\" "
                      "Format=\"HDF\">%s:/u%zu</DataItem>\n        </Attribute>\n      </Grid>\n",
                      box, grid->problem->output.single ? 4 : 8, view_file, k);
    }
    mw_text_print(&out, "    </Grid>\n  </Domain>\n</Xdmf>\n");
    mw_file_write(scratch, mw_result_companion(scratch, path, ".xmf"), out.data, out.length);
    mw_scope_free(scratch);
}
