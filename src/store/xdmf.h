/* NAME.xmf, which opens a result in ParaView.
 *
 * ParaView's readers agree on one form only: a dataset of its own for each snapshot, on a 3D mesh.
 * So NAME.vds holds virtual datasets, which are views of /u and take no room. */
#ifndef MW_STORE_XDMF_H
#define MW_STORE_XDMF_H

#include "grid/grid.h"

void mw_xdmf_write(mw_scope *scope, const char *path, const mw_grid *grid, const double *times,
                   size_t count);

#endif
