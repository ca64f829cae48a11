#include "cli/progress.h"

#include <stdio.h>
#include <unistd.h>

#include "base/machine.h"

enum { WIDTH = 30 };

mw_progress mw_progress_new(bool wanted, long first, long last)
{
    return (mw_progress){wanted && isatty(STDERR_FILENO), false, first, last, mw_clock(), 0};
}

void mw_progress_show(mw_progress *progress, long step, double clock)
{
    if (!progress->enabled || clock - progress->drawn < 0.1)
        return;
    const double done = (double)step / (double)progress->last;
    const long left = (long)((clock - progress->started) * (double)(progress->last - step) /
                                 (double)(step - progress->first) +
                             0.5);
    const int filled = (int)(done * WIDTH);
    fprintf(stderr, "\r[%.*s%*s] %3.0f%%  %ld:%02ld:%02ld remaining\033[K", filled,
            "==============================", WIDTH - filled, "", 100 * done, left / 3600,
            left / 60 % 60, left % 60);
    progress->drawn = clock;
    progress->visible = true;
}

void mw_progress_clear(mw_progress *progress)
{
    if (progress->visible)
        fputs("\r\033[K", stderr);
    progress->visible = false;
}
