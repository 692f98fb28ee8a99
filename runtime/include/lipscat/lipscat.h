/* lipscat's C interface (C99). It wraps the C++ classes, whose headers give the full contracts.
 *
 * A point is two doubles, x and y, and a complex number is two doubles, real and imaginary, as in
 * `double _Complex`. Results lie field by field. A function that fails returns its reason, leaves
 * its results untouched, and sets the message of `lipscat_last_error`. */
#ifndef LIPSCAT_LIPSCAT_H
#define LIPSCAT_LIPSCAT_H
/* NOLINTBEGIN(modernize-*, readability-identifier-naming): this is C */

#include <lipscat/export.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum lipscat_status {
  LIPSCAT_OK = 0,
  LIPSCAT_FAILED = 1,
  LIPSCAT_INVALID_INPUT = 2,
  LIPSCAT_MEMORY_LIMIT = 3, /* the prediction exceeds max_memory, or an allocation failed */
  LIPSCAT_CANCELLED = 4,
  LIPSCAT_CALLBACK_FAILED = 5
} lipscat_status;

/* The message for this thread's last failure. Valid until its next one. */
LIPSCAT_API const char* lipscat_last_error(void);

/* As "major.minor.patch". */
LIPSCAT_API const char* lipscat_version(void);

/* Sets `count` complex values from `count` points, and returns 0, or else fails the call. It may be
 * called from several threads at once, for as long as a solver or fields made with it exist. */
typedef int (*lipscat_function)(void* context, size_t count, const double* points, double* values);

/* Media. A region is a shape and `count` parameters. */

typedef enum lipscat_shape {
  LIPSCAT_RECTANGLE = 0, /* lower x, lower y, upper x, upper y; infinite for a layer or a lead */
  LIPSCAT_DISC = 1,      /* centre x, centre y, radius */
  LIPSCAT_ELLIPSE = 2,   /* centre x, centre y, radius x, radius y, angle in radians */
  LIPSCAT_POLYGON = 3,   /* x and y of each vertex */
  LIPSCAT_CURVE = 4,     /* x and y at even steps of t, joined by a trigonometric polynomial */
  LIPSCAT_SPLINE = 5,    /* x and y of each point, joined by a periodic cubic spline */
  LIPSCAT_ROUNDED = 6    /* the radius of the corners, then x and y of each vertex */
} lipscat_shape;

/* Each destroy function takes null too. */
typedef struct lipscat_medium lipscat_medium;

LIPSCAT_API lipscat_status lipscat_medium_create(lipscat_medium** medium);
LIPSCAT_API void lipscat_medium_destroy(lipscat_medium* medium);
LIPSCAT_API lipscat_status lipscat_medium_add_constant(lipscat_medium* medium, int shape,
                                                       size_t count, const double* parameters,
                                                       double real, double imaginary);
LIPSCAT_API lipscat_status lipscat_medium_add_function(lipscat_medium* medium, int shape,
                                                       size_t count, const double* parameters,
                                                       lipscat_function contrast, void* context);
/* Copies rows × columns complex values, row by row, with y rising. They are pixels unless `cubic`.
 */
LIPSCAT_API lipscat_status lipscat_medium_add_samples(lipscat_medium* medium, int shape,
                                                      size_t count, const double* parameters,
                                                      size_t rows, size_t columns,
                                                      const double* values, int cubic);

/* A part whose coefficient a need not be 1. A coefficient is its function if that is not null, or
 * else its samples if those are not null, or else its value. This struct will not change. */
typedef struct lipscat_coefficient {
  double value[2];
  lipscat_function function;
  void* context;
  const double* samples;
  size_t rows;
  size_t columns;
  int cubic;
} lipscat_coefficient;

typedef enum lipscat_polarization { LIPSCAT_EZ = 0, LIPSCAT_HZ = 1 } lipscat_polarization;

LIPSCAT_API lipscat_status lipscat_medium_add_material(lipscat_medium* medium, int shape,
                                                       size_t count, const double* parameters,
                                                       const lipscat_coefficient* contrast,
                                                       const lipscat_coefficient* a);
/* The same from one complex number each. */
LIPSCAT_API lipscat_status lipscat_medium_add_light(lipscat_medium* medium, int shape, size_t count,
                                                    const double* parameters,
                                                    const double* permittivity, int polarization,
                                                    const double* permeability);
LIPSCAT_API lipscat_status lipscat_medium_add_sound(lipscat_medium* medium, int shape, size_t count,
                                                    const double* parameters, const double* index,
                                                    const double* density);

/* Walls. The polarization makes a conductor soft or hard, and says how an impedance acts. That is a
 * complex number, and is read only for LIPSCAT_IMPEDANCE. For sound, pass LIPSCAT_EZ. */
typedef enum lipscat_wall {
  LIPSCAT_SOFT = 0,
  LIPSCAT_HARD = 1,
  LIPSCAT_CONDUCTOR = 2,
  LIPSCAT_IMPEDANCE = 3
} lipscat_wall;

LIPSCAT_API lipscat_status lipscat_medium_add_wall(lipscat_medium* medium, int shape, size_t count,
                                                   const double* parameters, int wall,
                                                   const double* impedance, int polarization);

/* Media without parts, in a background. The arguments are as above. */
LIPSCAT_API lipscat_status lipscat_medium_create_in_light(const double* permittivity,
                                                          int polarization,
                                                          const double* permeability,
                                                          lipscat_medium** medium);
LIPSCAT_API lipscat_status lipscat_medium_create_in_sound(const double* index,
                                                          const double* density,
                                                          lipscat_medium** medium);
LIPSCAT_API lipscat_status lipscat_medium_background_index(const lipscat_medium* medium,
                                                           double* index);

/* Makes a grating, by repeating the bounded parts along x. */
LIPSCAT_API lipscat_status lipscat_medium_set_period(lipscat_medium* medium, double period);
/* 0 if it has none. */
LIPSCAT_API lipscat_status lipscat_medium_period(const lipscat_medium* medium, double* period);

/* A rectangle's four parameters. */
LIPSCAT_API lipscat_status lipscat_medium_bounds(const lipscat_medium* medium, double* rectangle);
LIPSCAT_API lipscat_status lipscat_medium_contrast(const lipscat_medium* medium, size_t count,
                                                   const double* points, double* values);

/* A function with a `capacity` gives a list whose length is not known in advance. It sets `count`
 * to that length, and writes as many elements as there is room for. */
LIPSCAT_API lipscat_status lipscat_medium_parts_with_gain(const lipscat_medium* medium,
                                                          size_t capacity, size_t* parts,
                                                          size_t* count);

/* Physical units, as `Frequency` has them. `unit` is that of length in metres, and a speed of 0 is
 * that of light. The permittivity is complex, and gains the conductivity's loss in place. */
LIPSCAT_API lipscat_status lipscat_frequency_wavenumber(double hertz, double unit, double speed,
                                                        double* wavenumber);
LIPSCAT_API lipscat_status lipscat_frequency_permittivity(double hertz, double conductivity,
                                                          double* permittivity);
LIPSCAT_API lipscat_status lipscat_frequency_index(double speed, double attenuation,
                                                   double reference, double* index);

/* Incident fields. */

typedef enum lipscat_incident_kind {
  LIPSCAT_PLANE_WAVE = 0,
  LIPSCAT_POINT_SOURCE = 1,
  LIPSCAT_CUSTOM_FIELD = 2,
  LIPSCAT_BEAM = 3, /* `position` is its focus, and `context` points to its waist, a double */
  LIPSCAT_PHASED_ARRAY = 4, /* `context` points to a lipscat_array */
  LIPSCAT_GUIDED_MODE = 5,  /* `context` points to a lipscat_mode, whose index is not read */
  LIPSCAT_DIPOLE = 6        /* has a `position` and an angle */
} lipscat_incident_kind;

/* Only the members for its kind are read. This struct will not change. */
typedef struct lipscat_incident {
  int kind;
  double angle_radians;
  double position[2];
  lipscat_function value;
  lipscat_function gradient[2]; /* may be null, unless the total gradient is asked for */
  void* context;
} lipscat_incident;

/* A weighted sum of plane waves, point sources and beams. This struct will not change. */
typedef struct lipscat_array {
  size_t count;
  const lipscat_incident* elements;
  const double* weights; /* complex */
} lipscat_array;

typedef enum lipscat_side {
  LIPSCAT_LEFT = 0,
  LIPSCAT_RIGHT = 1,
  LIPSCAT_BOTTOM = 2,
  LIPSCAT_TOP = 3
} lipscat_side;

/* This struct will not change. */
typedef struct lipscat_mode {
  int side;
  int number;
  double index[2];
} lipscat_mode;

LIPSCAT_API lipscat_status lipscat_modes(const lipscat_medium* medium, double wavenumber,
                                         size_t capacity, lipscat_mode* modes, size_t* count);

/* In the background of `medium`, which may be null for the vacuum. */
LIPSCAT_API lipscat_status lipscat_incident_field(const lipscat_incident* incident,
                                                  const lipscat_medium* medium, double wavenumber,
                                                  size_t count, const double* points,
                                                  double* values);

typedef enum lipscat_node_family {
  LIPSCAT_GAUSS = 0,
  LIPSCAT_CHEBYSHEV = 1,
  LIPSCAT_UNIFORM = 2
} lipscat_node_family;
typedef enum lipscat_method {
  LIPSCAT_NESTED = 0,
  LIPSCAT_HODLR = 1,
  LIPSCAT_DENSE = 2,
  LIPSCAT_ITERATIVE = 3
} lipscat_method;
typedef enum lipscat_engine {
  LIPSCAT_AUTOMATIC = 0,
  LIPSCAT_TREE = 1,
  LIPSCAT_BOUNDARY = 2,
  LIPSCAT_GRID = 3,
  LIPSCAT_ELEMENTS = 4
} lipscat_engine;
typedef enum lipscat_limit {
  LIPSCAT_LIMIT_NONE = 0,
  LIPSCAT_LIMIT_MEMORY = 1,
  LIPSCAT_LIMIT_ROUNDING = 2,
  LIPSCAT_LIMIT_STALL = 3,
  LIPSCAT_LIMIT_ATTEMPTS = 4,
  LIPSCAT_LIMIT_CUTOFF = 5,
  LIPSCAT_LIMIT_CORNERS = 6
} lipscat_limit;

/* These two structs will not change. */
typedef struct lipscat_table_info {
  int order;
  int node_family;
  double max_kappa_l;
  size_t bytes;
  double error_ulps;
} lipscat_table_info;

typedef struct lipscat_engine_forecast {
  int engine;
  double seconds;
  size_t memory_bytes;
  char refusal[256];
} lipscat_engine_forecast;

LIPSCAT_API lipscat_status lipscat_compiled_tables(size_t capacity, lipscat_table_info* tables,
                                                   size_t* count);

/* Solvers. The two structs may gain members: set `size` to their sizeof, and zero the rest first.
 */

typedef struct lipscat_options {
  size_t size;
  double tolerance;     /* zero for the default */
  const char* settings; /* null, or further options, as in "order=12 threads=2 max_memory=4GB" */
  size_t expected_count;
  const lipscat_incident* expected;
  /* Null, or called on the thread that called the library; returns 0 to go on, or else cancels.
   * The solver and its results go on calling it, so the context must outlive them. */
  int (*progress)(void* context, const char* phase, double fraction);
  void* progress_context;
  /* x and y of the points at which the tolerance holds, with the setting tolerance_at=outputs. */
  size_t point_count;
  const double* points;
} lipscat_options;

typedef struct lipscat_summary {
  size_t size;
  size_t leaves;
  size_t nodes;
  size_t memory_bytes;
  double error_estimate;
  int tolerance_met;
  int order;
  size_t unknowns;
  int node_family;
  int solver;
  int engine;
  int limit;
  double mesh_seconds;
  double factor_seconds;
  double estimate_seconds;
  int factorizations;
} lipscat_summary;

typedef struct lipscat_solver lipscat_solver;
typedef struct lipscat_fields lipscat_fields;

/* Solves in one call, with the engine that is forecast to be fastest unless the options name one.
 */
LIPSCAT_API lipscat_status lipscat_solve_medium(const lipscat_medium* medium, double wavenumber,
                                                size_t count, const lipscat_incident* incident,
                                                const lipscat_options* options,
                                                lipscat_fields** fields);

/* Writes the first `capacity` of the summary's leaves, each as a rectangle's four parameters. */
LIPSCAT_API lipscat_status lipscat_plan(const lipscat_medium* medium, double wavenumber,
                                        const lipscat_options* options, lipscat_summary* summary,
                                        size_t capacity, double* leaves);
LIPSCAT_API lipscat_status lipscat_forecast(const lipscat_medium* medium, double wavenumber,
                                            const lipscat_options* options, size_t capacity,
                                            lipscat_engine_forecast* forecasts, size_t* count);
/* A mesh is the points of its cells, with a point that is not a number after each cell. */
LIPSCAT_API lipscat_status lipscat_planned_mesh(const lipscat_medium* medium, double wavenumber,
                                                const lipscat_options* options, size_t capacity,
                                                double* points, size_t* count);

/* `options` may be null. The medium may be destroyed afterwards. */
LIPSCAT_API lipscat_status lipscat_solver_create(const lipscat_medium* medium, double wavenumber,
                                                 const lipscat_options* options,
                                                 lipscat_solver** solver);
LIPSCAT_API void lipscat_solver_destroy(lipscat_solver* solver);
LIPSCAT_API lipscat_status lipscat_solver_summary(const lipscat_solver* solver,
                                                  lipscat_summary* summary);
LIPSCAT_API lipscat_status lipscat_solve(const lipscat_solver* solver, size_t count,
                                         const lipscat_incident* incident, lipscat_fields** fields);

LIPSCAT_API lipscat_status lipscat_solver_mesh(const lipscat_solver* solver, size_t capacity,
                                               double* points, size_t* count);
/* A rectangle for each of the summary's leaves. */
LIPSCAT_API lipscat_status lipscat_solver_leaves(const lipscat_solver* solver, double* leaves);
/* A point and a weight for each of the summary's nodes. */
LIPSCAT_API lipscat_status lipscat_solver_nodes(const lipscat_solver* solver, double* points,
                                                double* weights);
/* Complex entries of the matrix, row by row. Indices count from 0. */
LIPSCAT_API lipscat_status lipscat_solver_block(const lipscat_solver* solver, size_t row_count,
                                                const size_t* rows, size_t column_count,
                                                const size_t* columns, double* entries);
/* Overwrites `count` right-hand sides, of a complex value for each node, with their solutions. */
LIPSCAT_API lipscat_status lipscat_solve_density(const lipscat_solver* solver, size_t count,
                                                 double* values);

/* Fields. For each, these give a complex value at each point or angle, or two for a gradient. */

LIPSCAT_API void lipscat_fields_destroy(lipscat_fields* fields);
LIPSCAT_API lipscat_status lipscat_fields_total(const lipscat_fields* fields, size_t count,
                                                const double* points, double* values);
LIPSCAT_API lipscat_status lipscat_fields_scattered(const lipscat_fields* fields, size_t count,
                                                    const double* points, double* values);
LIPSCAT_API lipscat_status lipscat_fields_total_gradient(const lipscat_fields* fields, size_t count,
                                                         const double* points, double* values);
LIPSCAT_API lipscat_status lipscat_fields_scattered_gradient(const lipscat_fields* fields,
                                                             size_t count, const double* points,
                                                             double* values);
LIPSCAT_API lipscat_status lipscat_fields_far_field(const lipscat_fields* fields, size_t count,
                                                    const double* angles_radians, double* values);
/* `wave` is a polarization, or this. */
enum { LIPSCAT_SOUND = 2 };
LIPSCAT_API lipscat_status lipscat_fields_vector(const lipscat_fields* fields, size_t count,
                                                 const double* points, int wave, double* values);
/* One real number for each field, or NaN where it has none. */
LIPSCAT_API lipscat_status lipscat_fields_backscatter(const lipscat_fields* fields, double* values);
/* The factor and its error estimate for each field, or NaN where it has none. */
LIPSCAT_API lipscat_status lipscat_fields_purcell(const lipscat_fields* fields, double* values);
/* A complex value for each field and node. */
LIPSCAT_API lipscat_status lipscat_fields_density(const lipscat_fields* fields, double* values);
/* Scattering, extinction and absorption for each field; NaN unless it is a plane wave. */
LIPSCAT_API lipscat_status lipscat_fields_cross_sections(const lipscat_fields* fields,
                                                         double* values);
/* For each field and each of the medium's modes, a complex amplitude and a power. */
LIPSCAT_API lipscat_status lipscat_fields_guided(const lipscat_fields* fields, double* amplitudes,
                                                 double* powers);
/* The same as one complex number, if the fields are those modes. */
LIPSCAT_API lipscat_status lipscat_fields_scattering_matrix(const lipscat_fields* fields,
                                                            double* values);

/* A plane wave that leaves a grating. This struct will not change. */
typedef struct lipscat_order {
  int is_reflected;
  int order;
  double angle_radians;
  double amplitude[2];
  double efficiency;
} lipscat_order;

/* Those of one field, whose index counts from 0. Their number depends on its angle. */
LIPSCAT_API lipscat_status lipscat_fields_orders(const lipscat_fields* fields, size_t field,
                                                 size_t capacity, lipscat_order* orders,
                                                 size_t* count);
/* Reflectance, transmittance and absorptance for each field; NaN but for a plane wave on a grating
 * or on a stack alone. */
LIPSCAT_API lipscat_status lipscat_fields_power_shares(const lipscat_fields* fields,
                                                       double* values);
/* One real number for each field, or NaN where it has none. */
LIPSCAT_API lipscat_status lipscat_fields_absorbed_power(const lipscat_fields* fields,
                                                         double* values);
/* A line is two points. For each field and line, this gives the flux and its error estimate. */
LIPSCAT_API lipscat_status lipscat_fields_flux(const lipscat_fields* fields, size_t count,
                                               const double* lines, double* values);
/* One real number for each field. A source that the mesh does not resolve shows here. */
LIPSCAT_API lipscat_status lipscat_fields_error_estimates(const lipscat_fields* fields,
                                                          double* values);
LIPSCAT_API lipscat_status lipscat_fields_error_estimates_anywhere(const lipscat_fields* fields,
                                                                   double* values);
LIPSCAT_API lipscat_status lipscat_fields_error_estimates_at(const lipscat_fields* fields,
                                                             size_t count, const double* points,
                                                             double* values);
LIPSCAT_API lipscat_status lipscat_fields_tolerance_met(const lipscat_fields* fields, int* met);
LIPSCAT_API lipscat_status lipscat_fields_size(const lipscat_fields* fields, size_t* count);
LIPSCAT_API lipscat_status lipscat_fields_summary(const lipscat_fields* fields,
                                                  lipscat_summary* summary);
/* New fields, which need destroying too. */
LIPSCAT_API lipscat_status lipscat_fields_relaxed(const lipscat_fields* fields, double tolerance,
                                                  lipscat_fields** relaxed);

/* Derivatives with respect to the contrast. All values are complex. */

typedef struct lipscat_sensitivity lipscat_sensitivity;

LIPSCAT_API lipscat_status lipscat_sensitivity_create(const lipscat_solver* solver,
                                                      const lipscat_fields* fields, size_t count,
                                                      const double* receivers,
                                                      lipscat_sensitivity** sensitivity);
/* As `Solver::shape_sensitivity`. A shape's variables are its parameters as they were given, except
 * that those of a LIPSCAT_CURVE are a shift in x and y. */
LIPSCAT_API lipscat_status
lipscat_solver_shape_sensitivity(const lipscat_solver* solver, const lipscat_fields* fields,
                                 size_t receiver_count, const double* receivers, size_t angle_count,
                                 const double* angles_radians, lipscat_sensitivity** sensitivity);
LIPSCAT_API void lipscat_sensitivity_destroy(lipscat_sensitivity* sensitivity);
LIPSCAT_API lipscat_status lipscat_sensitivity_apply(const lipscat_sensitivity* sensitivity,
                                                     const double* at_nodes, double* at_receivers);
LIPSCAT_API lipscat_status lipscat_sensitivity_adjoint(const lipscat_sensitivity* sensitivity,
                                                       const double* at_receivers,
                                                       double* at_nodes);

/* One map, solved again and again as its values change. For its sensitivity, the nodes are the
 * map's cells. */

typedef struct lipscat_map_solver lipscat_map_solver;

LIPSCAT_API lipscat_status lipscat_map_solver_create(const lipscat_medium* medium,
                                                     double wavenumber, size_t count,
                                                     const lipscat_incident* incident,
                                                     const lipscat_options* options,
                                                     lipscat_map_solver** solver);
LIPSCAT_API void lipscat_map_solver_destroy(lipscat_map_solver* solver);
/* A complex value for each cell, as in `lipscat_medium_add_samples`. */
LIPSCAT_API lipscat_status lipscat_map_solver_update(lipscat_map_solver* solver,
                                                     const double* contrast);
/* The same for both coefficients, on the elements engine. */
LIPSCAT_API lipscat_status lipscat_map_solver_update_coefficients(lipscat_map_solver* solver,
                                                                  const double* a, const double* b);
/* These three make new handles, which need destroying too. */
LIPSCAT_API lipscat_status lipscat_map_solver_fields(const lipscat_map_solver* solver,
                                                     lipscat_fields** fields);
LIPSCAT_API lipscat_status lipscat_map_solver_sensitivity(const lipscat_map_solver* solver,
                                                          size_t count, const double* receivers,
                                                          lipscat_sensitivity** sensitivity);
/* As `MapSolver::coefficient_sensitivity`. It takes all changes of a and then all of b. For each
 * field in turn, it gives the receivers' values and then the amplitudes of its modes or orders. */
LIPSCAT_API lipscat_status lipscat_map_solver_coefficient_sensitivity(
    const lipscat_map_solver* solver, size_t count, const double* receivers,
    lipscat_sensitivity** sensitivity);

/* Resonances. These three structs will not change. */

typedef struct lipscat_band {
  double from;
  double to;
  double least_quality;
  double bloch; /* it is read only if the medium has a period */
} lipscat_band;

typedef struct lipscat_resonance {
  double wavenumber[2];
  double quality;
  double error_estimate;
  int multiplicity;
} lipscat_resonance;

typedef struct lipscat_search_forecast {
  int engine;
  double modes;
  double seconds;
} lipscat_search_forecast;

/* Each of the `count` terms is its plasma wavenumber, its resonance and its damping. The wavenumber
 * and the permittivity are complex. */
LIPSCAT_API lipscat_status lipscat_poles_permittivity(double infinity, size_t count,
                                                      const double* terms, const double* wavenumber,
                                                      double* permittivity);

/* Creates the medium at a complex wavenumber and returns 0, or else fails the call. The library
 * destroys that medium. It is called for as long as resonances found with it exist. */
typedef int (*lipscat_medium_function)(void* context, const double* wavenumber,
                                       lipscat_medium** medium);

typedef struct lipscat_resonances lipscat_resonances;

/* Searches a medium whose materials do not depend on the wavenumber, or else any. */
LIPSCAT_API lipscat_status lipscat_find_resonances(const lipscat_medium* medium,
                                                   const lipscat_band* band,
                                                   const lipscat_options* options,
                                                   lipscat_resonances** resonances);
LIPSCAT_API lipscat_status lipscat_resonances_create(lipscat_medium_function medium, void* context,
                                                     const lipscat_band* band,
                                                     const lipscat_options* options,
                                                     lipscat_resonances** resonances);
LIPSCAT_API lipscat_status lipscat_forecast_search(lipscat_medium_function medium, void* context,
                                                   const lipscat_band* band,
                                                   const lipscat_options* options,
                                                   lipscat_search_forecast* forecast);
LIPSCAT_API void lipscat_resonances_destroy(lipscat_resonances* resonances);
LIPSCAT_API lipscat_status lipscat_resonances_list(const lipscat_resonances* resonances,
                                                   size_t capacity, lipscat_resonance* list,
                                                   size_t* count);
LIPSCAT_API lipscat_status lipscat_resonances_doubts(const lipscat_resonances* resonances,
                                                     size_t capacity, lipscat_band* doubts,
                                                     size_t* count);
LIPSCAT_API lipscat_status lipscat_resonances_summary(const lipscat_resonances* resonances,
                                                      lipscat_summary* summary);
/* A complex value for each of one resonance's modes and each point. The index counts from 0, and a
 * tolerance of 0 means the search's. */
LIPSCAT_API lipscat_status lipscat_resonances_field(const lipscat_resonances* resonances,
                                                    size_t index, size_t count,
                                                    const double* points, double tolerance,
                                                    double* values, double* error_estimate);

#ifdef __cplusplus
}
#endif

/* NOLINTEND(modernize-*, readability-identifier-naming) */
#endif
