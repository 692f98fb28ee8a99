#include <lipscat/lipscat.h>
#include <math.h>
#include <stdio.h>

int main(void) {
  const double disc[] = {0, 0, 0.4}, point[] = {1, 0.5};
  const lipscat_options options = {.size = sizeof options, .tolerance = 1e-3};
  const lipscat_incident wave = {.kind = LIPSCAT_PLANE_WAVE, .angle_radians = 0};
  lipscat_medium* medium = NULL;
  lipscat_fields* fields = NULL;
  double u[2] = {0, 0};

  if (lipscat_medium_create(&medium) ||
      lipscat_medium_add_constant(medium, LIPSCAT_DISC, 3, disc, 1.25, 0) ||
      lipscat_solve_medium(medium, 20, 1, &wave, &options, &fields) ||
      lipscat_fields_total(fields, 1, point, u)) {
    fprintf(stderr, "%s\n", lipscat_last_error());
  }
  lipscat_fields_destroy(fields);
  lipscat_medium_destroy(medium);

  printf("%f %f\n", u[0], u[1]);
  return fabs(u[0] - 0.721374) + fabs(u[1] - 0.140620) < 1e-3 ? 0 : 1;
}
