/* The part of one cell, or of one side of a cell, that is in the domain. It is found from the
 * chords of lines alone, so any shape that can be cast through can be cut. */
#ifndef MW_GRID_CELL_H
#define MW_GRID_CELL_H

#include "grid/grid.h"

enum { MW_MOST_CHORDS = 8, MW_MOST_BREAKS = 24, MW_MOST_FACETS = 8, MW_MOST_PARTS = 8 };

typedef struct {
    double at[2];        /* within the cell */
    mw_crossing wall[2]; /* where the domain ends, in the cell or beyond it */
} mw_chord;

typedef struct {
    int count;
    mw_chord items[MW_MOST_CHORDS];
} mw_chords;

/* A connected piece of the domain, and a point well inside it. */
typedef struct {
    double size, point[MW_AXES];
    double moment; /* ∫y over it */
} mw_part;

typedef struct {
    const mw_grid *grid;
    int index[MW_AXES];
    mw_bounds box;
    int axes[MW_AXES],
        count;  /* those that it extends along; the last is nearest the wall's normal */
    bool plain; /* at most one sheet of wall crosses it, so it is in one part */
    bool neumann, dirichlet; /* the kinds of wall that it met */
    mw_part whole;
} mw_cell;

/* A nearly flat piece of a Neumann wall. */
typedef struct {
    mw_crossing wall;
    double area, point[MW_AXES], normal[MW_AXES], inner[MW_AXES];
} mw_facet;

/* Where the cell of node j begins; j may be the count of nodes. Borders are moved by less than the
 * snap, off any wall that the user has put exactly halfway between nodes. */
double mw_cell_border(const mw_grid *grid, int axis, int j);

/* The cell of a node, or with an axis that is `flat`, its side that is 0 before or 1 after. */
mw_cell mw_cell_measure(const mw_grid *grid, const int index[MW_AXES], int flat, int side);
enum { MW_SOLID = -1 };

void mw_cell_chords(mw_cell *cell, int axis, const double point[MW_AXES], mw_chords *chords);
/* The places along axes[level] between which the cell's section changes smoothly, ends included.
 * They are found on the lines through `point` at the corners of the axes from `first` on. */
int mw_cell_breaks(mw_cell *cell, int level, int first, const double point[MW_AXES],
                   double breaks[MW_MOST_BREAKS]);
/* Those of walls that have data or an admittance. Returns their number. */
int mw_cell_facets(mw_cell cell, mw_facet facets[MW_MOST_FACETS]);

/* Finds the parts, and returns their number. Each of the points is labelled with its part, or -1.
 */
int mw_cell_split(mw_cell *cell, mw_part parts[MW_MOST_PARTS], int count, double (*points)[MW_AXES],
                  int *labels);

#endif
