#include "study/pool.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static volatile sig_atomic_t caught;

static void note_signal(int number)
{
    caught = number;
}

void mw_job_add(mw_scope *scope, mw_job *job, const char *word)
{
    *MW_APPEND(scope, job->words, job->count) = word;
    job->words = mw_grow(scope, job->words, job->count, sizeof *job->words);
    job->words[job->count] = NULL;
}

void mw_job_print(const mw_job *job)
{
    for (size_t k = 0; k < job->count; k++) {
        putchar('\'');
        for (const char *at = job->words[k]; *at; at++)
            printf(*at == '\'' ? "'\\%c'" : "%c", *at);
        printf("' ");
    }
    putchar('\n');
}

static bool start(mw_job *job)
{
    posix_spawn_file_actions_t actions;
    if (job->name)
        fprintf(stderr, "running %s\n", job->name);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO,
                                     job->output ? job->output : "/dev/null",
                                     O_WRONLY | O_CREAT | O_TRUNC, 0666);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, job->log ? job->log : "/dev/null",
                                     O_WRONLY | O_CREAT | O_TRUNC, 0666);
    const int error = posix_spawnp(&job->process, job->words[0], &actions, NULL,
                                   (char *const *)job->words, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error) {
        fprintf(stderr, "cannot start '%s', or write its log: %s\n", job->words[0],
                strerror(error));
        job->process = 0;
    }
    return !error;
}

static void finish(mw_job *job, int status)
{
    FILE *log = job->name ? fopen(job->log, "r") : NULL;
    job->process = 0;
    job->succeeded = WIFEXITED(status) && WEXITSTATUS(status) == 0;
    for (char line[512]; log && fgets(line, sizeof line, log);)
        fputs(line, stderr);
    if (log)
        fclose(log);
}

int mw_jobs_run(mw_scope *scope, mw_job *jobs, size_t count, int at_once)
{
    const struct sigaction action = {.sa_handler = note_signal};
    struct sigaction kept[2];
    size_t next = 0;
    sigaction(SIGINT, &action, &kept[0]);
    sigaction(SIGTERM, &action, &kept[1]);
    for (int active = 0, status = 0; active || (next < count && !caught);) {
        if (next < count && active < at_once && !caught) {
            active += start(&jobs[next++]);
            continue;
        }
        for (size_t k = 0; k < next && caught; k++)
            if (jobs[k].process)
                kill(jobs[k].process, SIGTERM);
        const pid_t ended = wait(&status);
        if (ended < 0 && errno != EINTR)
            mw_fail(scope, "lost track of the study's processes: %s", strerror(errno));
        for (size_t k = 0; k < next; k++) {
            if (jobs[k].process == ended) {
                finish(&jobs[k], status);
                active--;
            }
        }
    }
    sigaction(SIGINT, &kept[0], NULL);
    sigaction(SIGTERM, &kept[1], NULL);
    return caught;
}
