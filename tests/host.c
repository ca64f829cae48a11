/* A program that the library is a guest in: host CHECK. It prints what went wrong, if anything. */
#include <float.h>
#include <hdf5.h>
#include <locale.h>
#include <moltwave.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SCENARIO(grid, rest)                                                                       \
    "grid = { x = [0, 1.5]; y = [0, 1]; " grid " }; time = { end = 0.5; };"                        \
    "initial = { u = \"exp(-20.5*((x - 0.7)^2 + (y - 0.4)^2))\"; };" rest
#define UNSPLIT "scheme = { splitting = \"none\"; };"
#define DATASET "medium = { speed = { file = \"in.h5\"; dataset = \"c\"; }; };"

typedef struct {
    const char *scenario;
    double value;
} job;

static void require(bool holds, const char *fault)
{
    if (!holds) {
        puts(fault);
        exit(EXIT_FAILURE);
    }
}

static void *simulate(void *data)
{
    job *own = data;
    moltwave *simulation = NULL;
    const bool failed =
        moltwave_load_string(own->scenario, &simulation) || moltwave_step(simulation, 5) ||
        moltwave_sample(simulation, 1, (double[]){0.6, 0.5, 0.5}, &own->value, NULL);
    require(!failed, moltwave_error(simulation));
    moltwave_free(simulation);
    return NULL;
}

static double value_of(const char *scenario)
{
    job own = {scenario, 0};
    simulate(&own);
    return own.value;
}

static void on_two_threads(const char *scenario)
{
    const double alone = value_of(scenario);
    for (int trial = 0; trial < 8; trial++) {
        job jobs[2] = {{scenario, 0}, {scenario, 0}};
        pthread_t other;
        pthread_create(&other, NULL, simulate, &jobs[0]);
        simulate(&jobs[1]);
        pthread_join(other, NULL);
        require(jobs[0].value == alone && jobs[1].value == alone, "two threads gave other answers");
    }
}

static void with_decimal_commas(void)
{
    const char *scenario = SCENARIO("cells = 200;", "medium = { speed = 1.25; };");
    const double plain = value_of(scenario);
    char text[8];
    require(setlocale(LC_ALL, "") && *localeconv()->decimal_point == ',',
            "the locale has no decimal comma");
    require(value_of(scenario) == plain, "the locale changed the answer");
    snprintf(text, sizeof text, "%.1f", 0.5);
    require(strcmp(text, "0,5") == 0, "the host lost its locale");
}

static void with_subnormals(void)
{
    int flushed = 0;
    value_of("grid = { x = [0, 1]; y = [0, 1]; cells = 240; }; time = { end = 1; };");
#pragma omp parallel num_threads(2) reduction(+ : flushed)
    {
        volatile double least = DBL_MIN;
        least /= 4;
        flushed += least == 0;
    }
    require(flushed == 0, "a thread of the host flushes subnormal numbers");
}

static atomic_bool loading, replaced;

static void on_signal(int number)
{
    (void)number;
}

static void *watch_handler(void *unused)
{
    while (loading) {
        struct sigaction now;
        sigaction(SIGTERM, NULL, &now);
        replaced = replaced || now.sa_handler != on_signal || !(now.sa_flags & SA_RESTART);
        usleep(500);
    }
    return unused;
}

static void with_own_state(void)
{
    pthread_t watcher;
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_RESTART}, NULL);
    srand(7);
    const int next = rand();
    srand(7);
    loading = true;
    pthread_create(&watcher, NULL, watch_handler, NULL);
    value_of(SCENARIO("z = [0, 1]; cells = 32;", UNSPLIT));
    loading = false;
    pthread_join(watcher, NULL);
    require(rand() == next, "rand() was reseeded");
    require(!replaced, "the handler of SIGTERM was replaced");
}

static void with_the_file_open(void)
{
    const double closed = value_of(SCENARIO("cells = 20;", DATASET));
    for (unsigned writing = 0; writing < 2; writing++) {
        const hid_t file = H5Fopen("in.h5", writing ? H5F_ACC_RDWR : H5F_ACC_RDONLY, H5P_DEFAULT);
        require(value_of(SCENARIO("cells = 20;", DATASET)) == closed,
                "an open file gave another answer");
        require(H5Fclose(file) >= 0, "the host's file was closed");
    }
    on_two_threads(SCENARIO("cells = 20;", DATASET));
}

int main(int count, char **arguments)
{
    const char *check = arguments[count - 1];
    if (strcmp(check, "threads") == 0)
        on_two_threads(SCENARIO("z = [0, 1]; cells = 22;", UNSPLIT));
    else if (strcmp(check, "locale") == 0)
        with_decimal_commas();
    else if (strcmp(check, "subnormals") == 0)
        with_subnormals();
    else if (strcmp(check, "state") == 0)
        with_own_state();
    else
        with_the_file_open();
    return EXIT_SUCCESS;
}
