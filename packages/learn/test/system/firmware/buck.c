/*
 * The exported controller on a buck that shares no code with the simulator: 100 uH with 0.15 ohm, 200 uF with 0.1 ohm,
 * a switch of 20 mohm, and a diode by Shockley's law, which blocks. It prints a line of figures for each trial.
 */
#include "fcsmpc_policy.h"
#include <math.h>
#include <stdio.h>

#ifdef FCSMPC_ONE
typedef int32_t value;
#define VALUE(x) ((value)lround((x) * FCSMPC_ONE))
#define STEP fcsmpc_step_fixed
#define SET fcsmpc_set_reference_fixed
#else
typedef float value;
#define VALUE(x) ((value)(x))
#define STEP fcsmpc_step
#define SET fcsmpc_set_reference
#endif

enum { SUBSTEPS = 40, MS = 500 };
static const double DT = 2e-6 / SUBSTEPS, L = 100e-6, C = 200e-6, ESR = 0.1;

static fcsmpc_state state;
static double il, vc, vin, load, fed; /* fed is a current that something else pushes into the output */
static int is_shorted;                /* the switch no longer opens */

/* Of the last call of run. */
static double lowest, highest, peak_current, at_fault[2], before_fault[2];
static int faults;

static double vo(void) {
  return (vc + ESR * (il + fed)) / (1 + ESR / load);
}

static void run(int periods) {
  lowest = highest = vo();
  peak_current = faults = 0;
  while (periods--) {
    const value x[2] = {VALUE(il), VALUE(vo())};
    const int mode = STEP(&state, x, VALUE(vin), VALUE(vo() / load - fed));
    const int is_on = is_shorted || (mode != FCSMPC_FAULT && fcsmpc_gates[mode][0]);
    double *kept = faults ? NULL : mode == FCSMPC_FAULT ? at_fault : before_fault;
    if (kept) kept[0] = il, kept[1] = vo();
    faults += mode == FCSMPC_FAULT;
    for (int k = 0; k < SUBSTEPS; k++) {
      const double node = is_on ? vin - 0.02 * il : -(0.025865 * log1p(fmax(il, 0) / 1e-6) + 0.03 * il);
      il += DT * (node - 0.15 * il - vo()) / L;
      if (!is_on && il < 0) il = 0;
      vc += DT * (il + fed - vo() / load) / C;
      lowest = fmin(lowest, vo());
      highest = fmax(highest, vo());
      peak_current = fmax(peak_current, il);
    }
  }
}

static void report(const char *name, double set_point) {
  printf("{\"name\":\"%s\",\"setPoint\":%g,\"lowest\":%g,\"highest\":%g,\"peakCurrent\":%g,\"faults\":%d,", name, set_point,
         lowest, highest, peak_current, faults);
  printf("\"atFault\":[%.9g,%.9g],\"beforeFault\":[%.9g,%.9g]}\n", at_fault[0], at_fault[1], before_fault[0], before_fault[1]);
}

static void trial(const char *name, double set_point, int periods) {
  run(periods);
  report(name, set_point);
}

static void start(double input, double ohms, double set_point) {
  il = vc = fed = is_shorted = 0;
  vin = input;
  load = ohms;
  fcsmpc_reset(&state);
  SET(&state, VALUE(set_point));
}

/* The cause of a trip has gone: it must stay off until a reset, and then come back. */
static void after_trip(void) {
  fed = is_shorted = 0;
  trial("latched", 5, 10 * MS);
  fcsmpc_reset(&state);
  run(5 * MS);
  trial("held", 5, 2 * MS);
}

int main(void) {
  static const double set_points[] = {3.3, 6}, loads[] = {5, 15, 50};
  for (int k = 0; k < 18; k++) {
    const double first = set_points[k % 2], second = set_points[1 - k % 2];
    start(10 + 2 * (k / 6), loads[k / 2 % 3], first);
    trial("start", first, 6 * MS);
    trial("held", first, 4 * MS);
    SET(&state, VALUE(second));
    run(12 * MS);
    trial("held", second, 4 * MS);
  }

  start(12, 10, 20);
  run(6 * MS);
  trial("held", 6, 2 * MS);

  start(12, 10, 5);
  run(5 * MS);
  fed = 1.5;
  trial("overVoltage", 5, MS);
  after_trip();

  start(12, 10, 5);
  run(5 * MS);
  is_shorted = 1;
  trial("overCurrent", 5, 25);
  after_trip();

  start(12, 10, 3.3);
  run(5 * MS);
  vin = 7.9;
  trial("underVoltage", 3.3, 10 * MS);
  vin = 12;
  trial("restart", 3.3, MS / 2);
  trial("start", 3.3, 5 * MS);
  trial("held", 3.3, 2 * MS);
  return fcsmpc_selftest();
}
