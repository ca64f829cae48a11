/* The local method: a plain stencil of high order, implicit only on the links where the step needs
 * it. docs/method.md has the scheme and its proof. */
#ifndef MW_LOCAL_LOCAL_H
#define MW_LOCAL_LOCAL_H

#include "method/method.h"

extern const mw_method mw_local_method;

#endif
