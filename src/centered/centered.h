/* The paper's centered and diffusive schemes, by sweeps or by the unsplit solve. */
#ifndef MW_CENTERED_CENTERED_H
#define MW_CENTERED_CENTERED_H

#include "method/method.h"

extern const mw_method mw_centered_method;

#endif
