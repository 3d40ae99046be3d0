/*
 * The exported controller on an inverter in phase quantities, which shares no code with the simulator. Beyond what that
 * has, the link's capacitors differ and one of them leaks, each phase has its own dead time and sensor errors, and the
 * grid is 0.2 Hz slow. Settings are arguments such as L1=3e-3. It prints the figures of the last ten cycles.
 */
#include "rig.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { SUBSTEPS = 100, CYCLES = 30, JUDGED = 10 };
static const double PI = 3.141592653589793, HERTZ = 49.8, GRID = 326.6;

static double noisy(double value, double size) { return value + size * (2.0 * rand() / RAND_MAX - 1); }
static double mean(const double x[3]) { return (x[0] + x[1] + x[2]) / 3; }

int main(int count, char **given) {
  arguments = given + (count > 0);
  const double period = setting("period"), dt = period / SUBSTEPS, vin = setting("vin"), link = setting("link");
  const double L1 = setting("L1"), R1 = setting("R1"), C = setting("C"), L2 = setting("L2"), R2 = setting("R2");
  const double Lx = setting("Lx"), Rx = setting("Rx"), fifth = setting("fifth"), seventh = setting("seventh");
  const double negative = setting("negative"), dead = setting("dead"), power = setting("P"), errors = setting("errors");
  const int isDelayed = setting("delay") > 0;
  /* With no filter capacitor, the bridge's current is the grid's. */
  double bridge[3] = {0}, capacitor[3], filtered[3] = {0}, terminal[3], *const grid = C > 0 ? filtered : bridge;
  double upper = vin / 2, lower = vin / 2;
  /* Of each phase: the sums of the current's square, and of the current and the voltage times the cosine and the sine. */
  double squares[3] = {0}, current[3][2] = {{0}}, voltage[3][2] = {{0}}, samples = 0, midpoint = 0, total = 0, dip = vin;
  int applied = 0, waiting = 0;
  fcsmpc_state state;
  fcsmpc_inputs in;
  fcsmpc_reset(&state);
  for (int x = 0; x < 3; x++) capacitor[x] = terminal[x] = GRID * cos(1 - 2 * PI * x / 3);

  for (double start = 0; start < CYCLES / HERTZ; start += period) {
    for (int x = 0; x < 3; x++) {
      in.ig_abc[x] = VALUE(noisy(grid[x], 0.1 * errors) + 0.05 * errors * x);
      in.vg_abc[x] = VALUE(noisy(terminal[x], errors) + 100);
#ifdef LCL
      in.ic_abc[x] = VALUE(noisy(bridge[x], 0.1 * errors) - 0.05 * errors * x);
      in.vc_abc[x] = VALUE(noisy(capacitor[x], errors));
#endif
    }
    in.vin = VALUE(upper + lower);
    in.irefQ = 0;
#ifdef MIDPOINT
    in.vn = VALUE(upper - lower);
#endif
#ifndef REGULATED
    in.iref = VALUE(setting("iref"));
#endif
    const int before = applied, decided = STEP(&state, &in);
    if (decided == FCSMPC_FAULT) return 1;
    applied = isDelayed ? waiting : decided;
    waiting = decided;

    for (int k = 0; k < SUBSTEPS; k++) {
      const double t = start + k * dt, angle = 1 + 2 * PI * HERTZ * (t + dt / 2);
      double pole[3], source[3], fromUpper = 0, fromLower = 0;
      for (int x = 0; x < 3; x++) {
        const double own = angle - 2 * PI * x / 3;
        const char now = fcsmpc_mode_names[applied][x], past = fcsmpc_mode_names[before][x];
        /* The letters N, O and P rise with the level. In a dead time, the diodes take the level that opposes the current. */
        const char level = k * dt < dead && (bridge[x] > 0) == (past < now) ? past : now;
        pole[x] = level == 'P' ? upper : level == 'N' ? -lower : 0;
        fromUpper += level == 'P' ? bridge[x] : 0;
        fromLower += level == 'N' ? bridge[x] : 0;
        source[x] = GRID * (cos(own) + fifth * cos(5 * own + 1) + seventh * cos(7 * own + 2) + negative * cos(angle + 2 * PI * x / 3));
      }
      for (int x = 0; x < 3; x++) {
        const double drive = pole[x] - mean(pole) - R1 * bridge[x];
        const double slope = ((C > 0 ? capacitor[x] - R2 * grid[x] : drive) - Rx * grid[x] - source[x]) / ((C > 0 ? L2 : L1) + Lx);
        terminal[x] = source[x] + Rx * grid[x] + Lx * slope;
        grid[x] += dt * slope;
        if (C > 0) {
          bridge[x] += dt * (drive - capacitor[x]) / L1;
          capacitor[x] += dt * (bridge[x] - grid[x]) / C;
        }
      }
      if (link > 0) {
        /* The load reverses a third of the way through. A source holds a link that has none. */
#ifdef REGULATED
        const double drawn = (t < CYCLES / HERTZ / 3 ? -power : power) / (upper + lower);
#else
        const double drawn = power + (upper + lower - vin) / 0.02;
#endif
        const double leak = FCSMPC_MODES > 8 ? upper / 20e3 : 0;
        upper -= dt * (fromUpper + drawn + leak) / (0.95 * link);
        lower += dt * (fromLower - drawn) / (1.05 * link);
      }
      dip = fmin(dip, upper + lower);
      if (t < (CYCLES - JUDGED) / HERTZ || t >= CYCLES / HERTZ) continue;
      for (int x = 0; x < 3; x++)
        for (int part = 0; part < 2; part++) {
          const double wave = 2 * cos(angle + part * PI / 2);
          squares[x] += grid[x] * grid[x] / 2;
          current[x][part] += grid[x] * wave;
          voltage[x][part] += terminal[x] * wave;
        }
      samples++;
      midpoint = fmax(midpoint, fabs(upper - lower));
      total += upper + lower;
    }
  }

  double distortion = 0, along = 0, across = 0;
  for (int x = 0; x < 3; x++) {
    const double re = current[x][0] / samples, im = current[x][1] / samples, volts = hypot(voltage[x][0], voltage[x][1]);
    distortion += sqrt(2 * squares[x] / samples - re * re - im * im) / 3;
    along += (re * voltage[x][0] + im * voltage[x][1]) / volts / 3;
    across += (im * voltage[x][0] - re * voltage[x][1]) / volts / 3;
  }
  printf("{\"distortion\": %g, \"along\": %g, \"across\": %g, \"midpoint\": %g, \"vin\": %g, \"dip\": %g}\n", distortion, along, across, midpoint, total / samples, dip);
  return 0;
}
