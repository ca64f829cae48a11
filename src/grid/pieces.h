/* The pieces of the domain in all the cells that Neumann walls cross, and the openings between
 * them. */
#ifndef MW_GRID_PIECES_H
#define MW_GRID_PIECES_H

#include "grid/cell.h"

enum { MW_NO_PIECE = -1 };

typedef struct {
    mw_part part;
    size_t cell;
} mw_piece;

typedef struct {
    mw_part part;
    int axis;
    long piece[2]; /* before and after it; none in a cell that is not listed */
} mw_opening;

typedef struct {
    size_t node;
    int index[MW_AXES];
    long own;       /* the piece that holds the node, or else the largest */
    bool dirichlet; /* a Dirichlet wall crosses it too */
    bool divided;
    struct {
        uint32_t first;
        uint8_t count;
        bool known, plain, neumann;
    } sides[MW_AXES][2]; /* their openings */
} mw_crossed_cell;

typedef struct {
    mw_facet facet;
    long piece;
} mw_piece_facet;

typedef struct {
    const mw_grid *grid;
    mw_scope *scope;
    mw_crossed_cell *cells;
    mw_piece *pieces;
    mw_opening *openings;
    mw_piece_facet *facets;
    size_t cell_count, piece_count, opening_count, facet_count;
    uint32_t *place; /* for each held node, 1 + the number of its cell, or 0 */
} mw_pieces;

/* Over all the held planes. */
mw_pieces mw_pieces_find(mw_scope *scope, const mw_grid *grid);

#endif
