/* Checkpoints of version 1 do not say what layers their run had. This works it out as they did. */
#ifndef MW_STORE_FIRST_FORMAT_H
#define MW_STORE_FIRST_FORMAT_H

#include "grid/layer.h"

mw_layering mw_first_format_layering(const mw_problem *problem);

#endif
