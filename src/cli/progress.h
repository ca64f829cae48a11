/* A progress bar on a terminal. */
#ifndef MW_CLI_PROGRESS_H
#define MW_CLI_PROGRESS_H

#include <stdbool.h>

typedef struct {
    bool enabled, visible;
    long first, last;
    double started, drawn;
} mw_progress;

mw_progress mw_progress_new(bool wanted, long first, long last);
void mw_progress_show(mw_progress *progress, long step, double clock);
void mw_progress_clear(mw_progress *progress);

#endif
